<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>agv_turn_planner</name>
  <version>0.1.0</version>
  <description>A ROS 2 global planner that finds an AGV's fastest route on a roadmap, turns included.</description>
  <maintainer email="maintainers@example.org">agv_turn_planner maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>bond</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>nav2_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>trajectory_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <!-- Only launch files start these, and an AGV's computer may want neither Nav2's servers nor a
       desktop. rosdep installs them on request: AGV_WITH_NAV2=1 AGV_WITH_RVIZ=1 rosdep install -->
  <exec_depend condition="$AGV_WITH_NAV2 == 1">nav2_behaviors</exec_depend>
  <exec_depend condition="$AGV_WITH_NAV2 == 1">nav2_bt_navigator</exec_depend>
  <exec_depend condition="$AGV_WITH_NAV2 == 1">nav2_collision_monitor</exec_depend>
  <exec_depend condition="$AGV_WITH_NAV2 == 1">nav2_controller</exec_depend>
  <exec_depend condition="$AGV_WITH_NAV2 == 1">nav2_lifecycle_manager</exec_depend>
  <exec_depend condition="$AGV_WITH_NAV2 == 1">nav2_regulated_pure_pursuit_controller</exec_depend>
  <exec_depend condition="$AGV_WITH_NAV2 == 1">nav2_velocity_smoother</exec_depend>
  <exec_depend condition="$AGV_WITH_NAV2 == 1">nav2_waypoint_follower</exec_depend>
  <exec_depend condition="$AGV_WITH_RVIZ == 1">rviz2</exec_depend>

  <test_depend>launch_testing</test_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-setuptools</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>

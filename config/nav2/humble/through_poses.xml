<!-- For Humble: replan each second; on a failure, stop, wait and try again. -->
<root main_tree_to_execute="AlongLanesThroughPoses">
  <BehaviorTree ID="AlongLanesThroughPoses">
    <PipelineSequence>
      <!-- On every tick: the AGV also passes via points between replans, and while it brakes. -->
      <!-- The launch file puts bt_navigator's frames in place of those that are named here. -->
      <ForceSuccess>
        <RemovePassedGoals input_goals="{goals}" output_goals="{goals}" radius="0.6"
          global_frame="map" robot_base_frame="base_link"/>
      </ForceSuccess>
      <RecoveryNode number_of_retries="60">
        <Fallback>
          <PipelineSequence>
            <RateController hz="1.0">
              <Sequence>
                <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="GridBased"/>
                <!-- The goal checker sees only the last pose, so it would end a lap at its start.
                     Give it the first metres of the path. SPEED, m; at least top speed * 2 s. -->
                <TruncatePathLocal input_path="{path}" output_path="{path_ahead}"
                  distance_forward="3.0" distance_backward="0.0"
                  max_robot_pose_search_dist="0.0" robot_frame="base_link"/>
              </Sequence>
            </RateController>
            <!-- A goal that is given up on before its acknowledgement is driven all the same. -->
            <FollowPath path="{path_ahead}" controller_id="FollowPath" server_timeout="10000"/>
          </PipelineSequence>
          <ForceFailure>
            <CancelControl/>
          </ForceFailure>
        </Fallback>
        <ReactiveFallback>
          <GoalUpdated/>
          <ForceSuccess>
            <Wait wait_duration="2"/>
          </ForceSuccess>
        </ReactiveFallback>
      </RecoveryNode>
    </PipelineSequence>
  </BehaviorTree>
</root>

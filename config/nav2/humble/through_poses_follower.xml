<!-- For Humble: replan each second; on a failure, stop, wait and try again.
     The follower gets the whole path, since it goes by its progress along it. -->
<root main_tree_to_execute="AlongLanesThroughPosesWithFollower">
  <BehaviorTree ID="AlongLanesThroughPosesWithFollower">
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
              <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="GridBased"/>
            </RateController>
            <!-- A goal that is given up on before its acknowledgement is driven all the same. -->
            <FollowPath path="{path}" controller_id="FollowPath" server_timeout="10000"/>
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

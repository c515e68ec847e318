<!-- For Kilted and later: replan each second; when blocked, wait and try again. -->
<root BTCPP_format="4" main_tree_to_execute="AlongLanesThroughPoses">
  <BehaviorTree ID="AlongLanesThroughPoses">
    <RecoveryNode number_of_retries="24">
      <PipelineSequence>
        <!-- On every tick: between two replans the AGV can drive right past a via point. -->
        <RemovePassedGoals input_goals="{goals}" output_goals="{goals}" radius="0.6"
          input_waypoint_statuses="{waypoint_statuses}"
          output_waypoint_statuses="{waypoint_statuses}"/>
        <RateController hz="1.0">
          <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="GridBased"
            error_code_id="{compute_path_error_code}" error_msg="{compute_path_error_msg}"/>
        </RateController>
        <FollowPath path="{path}" controller_id="FollowPath"
          error_code_id="{follow_path_error_code}" error_msg="{follow_path_error_msg}"/>
      </PipelineSequence>
      <Sequence>
        <Fallback>
          <WouldAPlannerRecoveryHelp error_code="{compute_path_error_code}"/>
          <WouldAControllerRecoveryHelp error_code="{follow_path_error_code}"/>
        </Fallback>
        <ReactiveFallback>
          <GoalUpdated/>
          <Wait wait_duration="5"/>
        </ReactiveFallback>
      </Sequence>
    </RecoveryNode>
  </BehaviorTree>
</root>

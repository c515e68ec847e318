<!-- For Jazzy: replan each second; when blocked, wait and try again. -->
<root BTCPP_format="4" main_tree_to_execute="AlongLanesToPose">
  <BehaviorTree ID="AlongLanesToPose">
    <RecoveryNode number_of_retries="24">
      <PipelineSequence>
        <RateController hz="1.0">
          <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"
            error_code_id="{compute_path_error_code}"/>
        </RateController>
        <FollowPath path="{path}" controller_id="FollowPath"
          error_code_id="{follow_path_error_code}"/>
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

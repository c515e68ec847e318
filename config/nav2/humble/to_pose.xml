<!-- For Humble (BehaviorTree.CPP 3): replan each second; when blocked, wait and try again. -->
<root main_tree_to_execute="AlongLanesToPose">
  <BehaviorTree ID="AlongLanesToPose">
    <RecoveryNode number_of_retries="24">
      <PipelineSequence>
        <RateController hz="1.0">
          <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"/>
        </RateController>
        <FollowPath path="{path}" controller_id="FollowPath"/>
      </PipelineSequence>
      <ReactiveFallback>
        <GoalUpdated/>
        <Wait wait_duration="5"/>
      </ReactiveFallback>
    </RecoveryNode>
  </BehaviorTree>
</root>

<!-- For Humble (BehaviorTree.CPP 3): replan each second; when blocked, wait and try again. -->
<root main_tree_to_execute="AlongLanesThroughPoses">
  <BehaviorTree ID="AlongLanesThroughPoses">
    <RecoveryNode number_of_retries="24">
      <PipelineSequence>
        <!-- On every tick: between two replans the AGV can drive right past a via point. -->
        <RemovePassedGoals input_goals="{goals}" output_goals="{goals}" radius="0.6"/>
        <RateController hz="1.0">
          <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="GridBased"/>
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

<!-- For Humble: replan each second; on a failure, stop, wait and try again. -->
<root main_tree_to_execute="AlongLanesToPose">
  <BehaviorTree ID="AlongLanesToPose">
    <RecoveryNode number_of_retries="60">
      <Fallback>
        <PipelineSequence>
          <RateController hz="1.0">
            <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"/>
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
  </BehaviorTree>
</root>

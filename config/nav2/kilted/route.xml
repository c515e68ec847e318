<!-- For Kilted: replan each second; on a failure, stop, wait and try again.
     It asks compute_route, as a client of Nav2's route server does. -->
<root BTCPP_format="4" main_tree_to_execute="AlongRoute">
  <BehaviorTree ID="AlongRoute">
    <RecoveryNode number_of_retries="60">
      <Fallback>
        <PipelineSequence>
          <RateController hz="1.0">
            <ComputeRoute goal="{goal}" use_poses="true" path="{path}" route="{route}"
              error_code_id="{compute_path_error_code}" error_msg="{compute_path_error_msg}"/>
          </RateController>
          <!-- A goal that is given up on before its acknowledgement is driven all the same. -->
          <FollowPath path="{path}" controller_id="FollowPath" server_timeout="10000"
            error_code_id="{follow_path_error_code}" error_msg="{follow_path_error_msg}"/>
        </PipelineSequence>
        <ForceFailure>
          <CancelControl/>
        </ForceFailure>
      </Fallback>
      <Sequence>
        <!-- Waiting cannot mend these, so they end the trip. -->
        <Inverter>
          <Fallback>
            <!-- A start or goal off the roadmap -->
            <AreErrorCodesPresent error_code="{compute_path_error_code}"
              error_codes_to_check="403"/>
            <!-- An unknown controller -->
            <AreErrorCodesPresent error_code="{follow_path_error_code}"
              error_codes_to_check="101"/>
          </Fallback>
        </Inverter>
        <ReactiveFallback>
          <GoalUpdated/>
          <ForceSuccess>
            <Wait wait_duration="2"/>
          </ForceSuccess>
        </ReactiveFallback>
      </Sequence>
    </RecoveryNode>
  </BehaviorTree>
</root>

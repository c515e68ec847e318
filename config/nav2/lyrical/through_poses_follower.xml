<!-- For Lyrical and later: replan each second; on a failure, stop, wait and try again.
     The follower gets the whole path, since it goes by its progress along it. -->
<root BTCPP_format="4" main_tree_to_execute="AlongLanesThroughPosesWithFollower">
  <BehaviorTree ID="AlongLanesThroughPosesWithFollower">
    <PipelineSequence>
      <!-- On every tick: the AGV also passes via points between replans, and while it brakes. -->
      <ForceSuccess>
        <RemovePassedGoals input_goals="{goals}" output_goals="{goals}" radius="0.6"
          input_waypoint_statuses="{waypoint_statuses}"
          output_waypoint_statuses="{waypoint_statuses}"/>
      </ForceSuccess>
      <RecoveryNode number_of_retries="60">
        <Fallback>
          <PipelineSequence>
            <RateController hz="1.0">
              <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="GridBased"
                error_code_id="{compute_path_error_code}" error_msg="{compute_path_error_msg}"/>
            </RateController>
            <!-- A goal that is given up on before its acknowledgement is driven all the same. -->
            <FollowPath path="{path}" controller_id="FollowPath" server_timeout="10000"
              error_code_id="{follow_path_error_code}" error_msg="{follow_path_error_msg}"
              tracking_feedback="{tracking_feedback}"/>
          </PipelineSequence>
          <ForceFailure>
            <CancelControl/>
          </ForceFailure>
        </Fallback>
        <Sequence>
          <!-- Waiting cannot mend these, so they end the trip. -->
          <Inverter>
            <Fallback>
              <!-- An unknown planner, a start or goal off the roadmap, or no goal -->
              <AreErrorCodesPresent error_code="{compute_path_error_code}"
                error_codes_to_check="301;303;304;309"/>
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
    </PipelineSequence>
  </BehaviorTree>
</root>

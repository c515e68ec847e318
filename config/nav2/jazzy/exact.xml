<!-- For Jazzy: drive a list of vertices and no other lanes. Any failure stops the AGV and
     ends the trip, since a fleet manager decides what comes next. The planner drops what is passed. -->
<root BTCPP_format="4" main_tree_to_execute="AlongExactRoute">
  <BehaviorTree ID="AlongExactRoute">
    <Fallback>
      <PipelineSequence>
        <!-- A longer list is taken up at the next replan. -->
        <RateController hz="2.0">
          <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="Exact"
            error_code_id="{compute_path_error_code}"/>
        </RateController>
        <FollowPath path="{path}" controller_id="FollowPath" server_timeout="10000"
          error_code_id="{follow_path_error_code}"/>
      </PipelineSequence>
      <ForceFailure>
        <CancelControl/>
      </ForceFailure>
    </Fallback>
  </BehaviorTree>
</root>

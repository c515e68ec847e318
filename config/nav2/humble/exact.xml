<!-- For Humble: drive a list of vertices and no other lanes. Any failure stops the AGV and
     ends the trip, since a fleet manager decides what comes next. The planner drops what is passed. -->
<root main_tree_to_execute="AlongExactRoute">
  <BehaviorTree ID="AlongExactRoute">
    <Fallback>
      <PipelineSequence>
        <!-- A longer list is taken up at the next replan. -->
        <RateController hz="2.0">
          <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="Exact"/>
        </RateController>
        <FollowPath path="{path}" controller_id="FollowPath" server_timeout="10000"/>
      </PipelineSequence>
      <ForceFailure>
        <CancelControl/>
      </ForceFailure>
    </Fallback>
  </BehaviorTree>
</root>

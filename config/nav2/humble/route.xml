<!-- For Humble: replan each second; on a failure, stop, wait and try again.
     It asks compute_route, as a client of Nav2's route server does. That needs Nav2 1.1.19,
     and nav2_compute_route_bt_node in any plugin_lib_names, where the launch file adds it. -->
<root main_tree_to_execute="AlongRoute">
  <BehaviorTree ID="AlongRoute">
    <RecoveryNode number_of_retries="60">
      <Fallback>
        <PipelineSequence>
          <RateController hz="1.0">
            <ComputeRoute goal="{goal}" use_poses="true" path="{path}" route="{route}"/>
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

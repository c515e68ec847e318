<?xml version="1.0" encoding="UTF-8"?>
<!--
Fast DDS's settings for the process that runs the tests. The nodes under test keep the defaults.

What is sent to a killed node stays in the sender's shared memory, as up to 512 scattered messages.
In the default 512 KB they can leave no gap for a long goal, which is then never sent.
-->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>shared_memory</transport_id>
      <type>SHM</type>
      <segment_size>8388608</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="tester" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>shared_memory</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>

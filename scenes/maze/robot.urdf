<?xml version="1.0"?>
<!-- A spinning top: a plate with a spindle through it. -->
<robot name="maze">
  <link name="room"/>
  <link name="body">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><box size="1.2 1.2 0.2"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><box size="0.25 0.25 1.6"/></geometry>
    </collision>
  </link>
  <joint name="flight" type="floating">
    <parent link="room"/>
    <child link="body"/>
  </joint>
</robot>

<?xml version="1.0"?>
<!-- A cube. -->
<robot name="walls">
  <link name="room"/>
  <link name="body">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><box size="1 1 1"/></geometry>
    </collision>
  </link>
  <joint name="flight" type="floating">
    <parent link="room"/>
    <child link="body"/>
  </joint>
</robot>

<?xml version="1.0"?>
<!-- A cube of half the size of the one in ../walls. -->
<robot name="wide-walls">
  <link name="room"/>
  <link name="body">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><box size="0.5 0.5 0.5"/></geometry>
    </collision>
  </link>
  <joint name="flight" type="floating">
    <parent link="room"/>
    <child link="body"/>
  </joint>
</robot>

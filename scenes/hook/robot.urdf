<?xml version="1.0"?>
<!-- A hook of three bars, each at right angles to the last. -->
<robot name="hook">
  <link name="room"/>
  <link name="body">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><box size="3 0.3 0.3"/></geometry>
    </collision>
    <collision>
      <origin xyz="1.35 0.85 0"/>
      <geometry><box size="0.3 2 0.3"/></geometry>
    </collision>
    <collision>
      <origin xyz="-1.35 0 0.85"/>
      <geometry><box size="0.3 0.3 2"/></geometry>
    </collision>
  </link>
  <joint name="flight" type="floating">
    <parent link="room"/>
    <child link="body"/>
  </joint>
</robot>

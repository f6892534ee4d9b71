<?xml version="1.0"?>
<!-- A square of 1 m that slides and turns in the plane. -->
<robot name="square">
  <link name="ground"/>
  <link name="square">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><box size="1 1 0.2"/></geometry>
    </collision>
  </link>
  <joint name="base" type="planar">
    <parent link="ground"/>
    <child link="square"/>
    <axis xyz="0 0 1"/>
  </joint>
</robot>

<?xml version="1.0"?>
<!-- A small helicopter. -->
<robot name="flyer">
  <link name="body">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><box size="0.6 0.3 0.3"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.6 0 0.05"/>
      <geometry><box size="0.6 0.06 0.06"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.2"/>
      <geometry><cylinder radius="0.5" length="0.02"/></geometry>
    </collision>
  </link>
</robot>

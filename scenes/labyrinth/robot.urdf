<?xml version="1.0"?>
<!-- A puck on two sliding joints. -->
<robot name="puck">
  <link name="ground"/>
  <link name="rail"/>
  <link name="puck">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><cylinder radius="0.12" length="0.2"/></geometry>
    </collision>
  </link>
  <joint name="x" type="prismatic">
    <parent link="ground"/>
    <child link="rail"/>
    <axis xyz="1 0 0"/>
    <limit lower="-5.3" upper="5.3" effort="50" velocity="2"/>
  </joint>
  <joint name="y" type="prismatic">
    <parent link="rail"/>
    <child link="puck"/>
    <axis xyz="0 1 0"/>
    <limit lower="-5.3" upper="5.3" effort="50" velocity="2"/>
  </joint>
</robot>

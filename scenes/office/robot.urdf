<?xml version="1.0"?>
<!-- A cylinder half a metre wide, on two sliding joints. -->
<robot name="office">
  <link name="floor"/>
  <link name="rail"/>
  <joint name="x" type="prismatic">
    <parent link="floor"/>
    <child link="rail"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-8" upper="8" effort="50" velocity="1"/>
  </joint>
  <joint name="y" type="prismatic">
    <parent link="rail"/>
    <child link="cylinder"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-5" upper="5" effort="50" velocity="1"/>
  </joint>
  <link name="cylinder">
    <collision>
      <origin xyz="0 0 0.35"/>
      <geometry><cylinder radius="0.25" length="0.6"/></geometry>
    </collision>
  </link>
</robot>

<?xml version="1.0"?>
<!-- 3 links on ball joints, each made of three axes that meet. -->
<robot name="ball9">
  <link name="base"/>
  <link name="cross1"/>
  <link name="socket1"/>
  <link name="link1">
    <collision>
      <origin xyz="0 0 0.2"/>
      <geometry><box size="0.05 0.07 0.4"/></geometry>
    </collision>
  </link>
  <joint name="pitch1" type="revolute">
    <parent link="base"/>
    <child link="cross1"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.8" upper="1.8" effort="50" velocity="2"/>
  </joint>
  <joint name="roll1" type="revolute">
    <parent link="cross1"/>
    <child link="socket1"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <joint name="twist1" type="continuous">
    <parent link="socket1"/>
    <child link="link1"/>
    <axis xyz="0 0 1"/>
  </joint>
  <link name="cross2"/>
  <link name="socket2"/>
  <link name="link2">
    <collision>
      <origin xyz="0 0 0.2"/>
      <geometry><box size="0.05 0.07 0.4"/></geometry>
    </collision>
  </link>
  <joint name="pitch2" type="revolute">
    <parent link="link1"/>
    <child link="cross2"/>
    <origin xyz="0 0 0.4"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.8" upper="1.8" effort="50" velocity="2"/>
  </joint>
  <joint name="roll2" type="revolute">
    <parent link="cross2"/>
    <child link="socket2"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <joint name="twist2" type="continuous">
    <parent link="socket2"/>
    <child link="link2"/>
    <axis xyz="0 0 1"/>
  </joint>
  <link name="cross3"/>
  <link name="socket3"/>
  <link name="link3">
    <collision>
      <origin xyz="0 0 0.2"/>
      <geometry><box size="0.05 0.07 0.4"/></geometry>
    </collision>
  </link>
  <joint name="pitch3" type="revolute">
    <parent link="link2"/>
    <child link="cross3"/>
    <origin xyz="0 0 0.4"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.8" upper="1.8" effort="50" velocity="2"/>
  </joint>
  <joint name="roll3" type="revolute">
    <parent link="cross3"/>
    <child link="socket3"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <joint name="twist3" type="continuous">
    <parent link="socket3"/>
    <child link="link3"/>
    <axis xyz="0 0 1"/>
  </joint>
</robot>

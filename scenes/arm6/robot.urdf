<?xml version="1.0"?>
<!-- A 6-joint industrial arm. -->
<robot name="arm6">
  <link name="base">
    <collision>
      <origin xyz="0 0 0.1"/>
      <geometry><cylinder radius="0.1" length="0.2"/></geometry>
    </collision>
  </link>
  <link name="waist">
    <collision>
      <origin xyz="0 0 0.09"/>
      <geometry><cylinder radius="0.08" length="0.14"/></geometry>
    </collision>
  </link>
  <link name="upper_arm">
    <collision>
      <origin xyz="0 0 0.25"/>
      <geometry><box size="0.08 0.1 0.5"/></geometry>
    </collision>
  </link>
  <link name="elbow">
    <collision>
      <origin xyz="0 0 0.08"/>
      <geometry><box size="0.08 0.08 0.16"/></geometry>
    </collision>
  </link>
  <link name="forearm">
    <collision>
      <origin xyz="0 0 0.11"/>
      <geometry><cylinder radius="0.035" length="0.22"/></geometry>
    </collision>
  </link>
  <link name="wrist">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.045"/></geometry>
    </collision>
  </link>
  <link name="tool">
    <collision>
      <origin xyz="0 0 0.05"/>
      <geometry><box size="0.03 0.1 0.1"/></geometry>
    </collision>
  </link>
  <joint name="a1" type="revolute">
    <parent link="base"/>
    <child link="waist"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <joint name="a2" type="revolute">
    <parent link="waist"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.15"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <joint name="a3" type="revolute">
    <parent link="upper_arm"/>
    <child link="elbow"/>
    <origin xyz="0 0 0.5"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="2.2" effort="50" velocity="2"/>
  </joint>
  <joint name="a4" type="revolute">
    <parent link="elbow"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.16"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" effort="50" velocity="2"/>
  </joint>
  <joint name="a5" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0 0 0.26"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.8" upper="1.8" effort="50" velocity="2"/>
  </joint>
  <joint name="a6" type="revolute">
    <parent link="wrist"/>
    <child link="tool"/>
    <origin xyz="0 0 0.06"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" effort="50" velocity="2"/>
  </joint>
</robot>

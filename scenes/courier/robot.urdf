<?xml version="1.0"?>
<!-- A mobile manipulator: a base that slides and turns, and an arm of seven joints. -->
<robot name="courier">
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
    <child link="pivot"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-5" upper="5" effort="50" velocity="1"/>
  </joint>
  <link name="pivot"/>
  <link name="base">
    <collision>
      <origin xyz="0 0 0.25"/>
      <geometry><box size="0.6 0.5 0.4"/></geometry>
    </collision>
  </link>
  <joint name="heading" type="continuous">
    <parent link="pivot"/>
    <child link="base"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <link name="shoulder_turn_link">
    <collision>
      <origin xyz="0 0 0.07"/>
      <geometry><cylinder radius="0.06" length="0.1"/></geometry>
    </collision>
  </link>
  <joint name="shoulder_turn" type="revolute">
    <parent link="base"/>
    <child link="shoulder_turn_link"/>
    <origin xyz="0.1 0 0.45"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="shoulder_lift_link">
    <collision>
      <origin xyz="0 0 0.13"/>
      <geometry><cylinder radius="0.05" length="0.16"/></geometry>
    </collision>
  </link>
  <joint name="shoulder_lift" type="revolute">
    <parent link="shoulder_turn_link"/>
    <child link="shoulder_lift_link"/>
    <origin xyz="0 0 0.14"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="50" velocity="2"/>
  </joint>
  <link name="upper_roll_link">
    <collision>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.05" length="0.1"/></geometry>
    </collision>
  </link>
  <joint name="upper_roll" type="revolute">
    <parent link="shoulder_lift_link"/>
    <child link="upper_roll_link"/>
    <origin xyz="0 0 0.22"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="elbow_link">
    <collision>
      <origin xyz="0 0 0.13"/>
      <geometry><cylinder radius="0.04" length="0.14"/></geometry>
    </collision>
  </link>
  <joint name="elbow" type="revolute">
    <parent link="upper_roll_link"/>
    <child link="elbow_link"/>
    <origin xyz="0 0 0.16"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="2.2" effort="50" velocity="2"/>
  </joint>
  <link name="forearm_roll_link">
    <collision>
      <origin xyz="0 0 0.035"/>
      <geometry><cylinder radius="0.04" length="0.07"/></geometry>
    </collision>
  </link>
  <joint name="forearm_roll" type="revolute">
    <parent link="elbow_link"/>
    <child link="forearm_roll_link"/>
    <origin xyz="0 0 0.21"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="wrist_link">
    <collision>
      <origin xyz="0 0 0.07"/>
      <geometry><cylinder radius="0.03" length="0.06"/></geometry>
    </collision>
  </link>
  <joint name="wrist" type="revolute">
    <parent link="forearm_roll_link"/>
    <child link="wrist_link"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.8" upper="1.8" effort="50" velocity="2"/>
  </joint>
  <link name="hand_roll_link">
    <collision>
      <origin xyz="0 0 0.04"/>
      <geometry><box size="0.04 0.12 0.08"/></geometry>
    </collision>
  </link>
  <joint name="hand_roll" type="revolute">
    <parent link="wrist_link"/>
    <child link="hand_roll_link"/>
    <origin xyz="0 0 0.11"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
</robot>

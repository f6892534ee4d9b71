<?xml version="1.0"?>
<!-- A torso that stands still, with two arms of seven joints. -->
<robot name="site">
  <link name="chest">
    <collision>
      <origin xyz="0 0 1.15"/>
      <geometry><box size="0.24 0.4 0.5"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.45"/>
      <geometry><cylinder radius="0.1" length="0.9"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 1.53"/>
      <geometry><sphere radius="0.1"/></geometry>
    </collision>
  </link>
  <link name="left_shoulder_turn_link">
    <collision>
      <origin xyz="0 0 0.07"/>
      <geometry><cylinder radius="0.06" length="0.1"/></geometry>
    </collision>
  </link>
  <joint name="left_shoulder_turn" type="revolute">
    <parent link="chest"/>
    <child link="left_shoulder_turn_link"/>
    <origin xyz="0 0.22 1.3" rpy="-1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="left_shoulder_lift_link">
    <collision>
      <origin xyz="0 0 0.13"/>
      <geometry><cylinder radius="0.05" length="0.16"/></geometry>
    </collision>
  </link>
  <joint name="left_shoulder_lift" type="revolute">
    <parent link="left_shoulder_turn_link"/>
    <child link="left_shoulder_lift_link"/>
    <origin xyz="0 0 0.14"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="50" velocity="2"/>
  </joint>
  <link name="left_upper_roll_link">
    <collision>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.05" length="0.1"/></geometry>
    </collision>
  </link>
  <joint name="left_upper_roll" type="revolute">
    <parent link="left_shoulder_lift_link"/>
    <child link="left_upper_roll_link"/>
    <origin xyz="0 0 0.22"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="left_elbow_link">
    <collision>
      <origin xyz="0 0 0.13"/>
      <geometry><cylinder radius="0.04" length="0.14"/></geometry>
    </collision>
  </link>
  <joint name="left_elbow" type="revolute">
    <parent link="left_upper_roll_link"/>
    <child link="left_elbow_link"/>
    <origin xyz="0 0 0.16"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="2.2" effort="50" velocity="2"/>
  </joint>
  <link name="left_forearm_roll_link">
    <collision>
      <origin xyz="0 0 0.035"/>
      <geometry><cylinder radius="0.04" length="0.07"/></geometry>
    </collision>
  </link>
  <joint name="left_forearm_roll" type="revolute">
    <parent link="left_elbow_link"/>
    <child link="left_forearm_roll_link"/>
    <origin xyz="0 0 0.21"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="left_wrist_link">
    <collision>
      <origin xyz="0 0 0.07"/>
      <geometry><cylinder radius="0.03" length="0.06"/></geometry>
    </collision>
  </link>
  <joint name="left_wrist" type="revolute">
    <parent link="left_forearm_roll_link"/>
    <child link="left_wrist_link"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.8" upper="1.8" effort="50" velocity="2"/>
  </joint>
  <link name="left_hand_roll_link">
    <collision>
      <origin xyz="0 0 0.04"/>
      <geometry><box size="0.04 0.12 0.08"/></geometry>
    </collision>
  </link>
  <joint name="left_hand_roll" type="revolute">
    <parent link="left_wrist_link"/>
    <child link="left_hand_roll_link"/>
    <origin xyz="0 0 0.11"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="right_shoulder_turn_link">
    <collision>
      <origin xyz="0 0 0.07"/>
      <geometry><cylinder radius="0.06" length="0.1"/></geometry>
    </collision>
  </link>
  <joint name="right_shoulder_turn" type="revolute">
    <parent link="chest"/>
    <child link="right_shoulder_turn_link"/>
    <origin xyz="0 -0.22 1.3" rpy="1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="right_shoulder_lift_link">
    <collision>
      <origin xyz="0 0 0.13"/>
      <geometry><cylinder radius="0.05" length="0.16"/></geometry>
    </collision>
  </link>
  <joint name="right_shoulder_lift" type="revolute">
    <parent link="right_shoulder_turn_link"/>
    <child link="right_shoulder_lift_link"/>
    <origin xyz="0 0 0.14"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="50" velocity="2"/>
  </joint>
  <link name="right_upper_roll_link">
    <collision>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.05" length="0.1"/></geometry>
    </collision>
  </link>
  <joint name="right_upper_roll" type="revolute">
    <parent link="right_shoulder_lift_link"/>
    <child link="right_upper_roll_link"/>
    <origin xyz="0 0 0.22"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="right_elbow_link">
    <collision>
      <origin xyz="0 0 0.13"/>
      <geometry><cylinder radius="0.04" length="0.14"/></geometry>
    </collision>
  </link>
  <joint name="right_elbow" type="revolute">
    <parent link="right_upper_roll_link"/>
    <child link="right_elbow_link"/>
    <origin xyz="0 0 0.16"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="2.2" effort="50" velocity="2"/>
  </joint>
  <link name="right_forearm_roll_link">
    <collision>
      <origin xyz="0 0 0.035"/>
      <geometry><cylinder radius="0.04" length="0.07"/></geometry>
    </collision>
  </link>
  <joint name="right_forearm_roll" type="revolute">
    <parent link="right_elbow_link"/>
    <child link="right_forearm_roll_link"/>
    <origin xyz="0 0 0.21"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <link name="right_wrist_link">
    <collision>
      <origin xyz="0 0 0.07"/>
      <geometry><cylinder radius="0.03" length="0.06"/></geometry>
    </collision>
  </link>
  <joint name="right_wrist" type="revolute">
    <parent link="right_forearm_roll_link"/>
    <child link="right_wrist_link"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.8" upper="1.8" effort="50" velocity="2"/>
  </joint>
  <link name="right_hand_roll_link">
    <collision>
      <origin xyz="0 0 0.04"/>
      <geometry><box size="0.04 0.12 0.08"/></geometry>
    </collision>
  </link>
  <joint name="right_hand_roll" type="revolute">
    <parent link="right_wrist_link"/>
    <child link="right_hand_roll_link"/>
    <origin xyz="0 0 0.11"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
</robot>

<?xml version="1.0"?>
<!-- A 7-joint arm with a parallel gripper. -->
<robot name="heron">
  <link name="base">
    <collision>
      <origin xyz="0 0 0.08"/>
      <geometry><cylinder radius="0.09" length="0.16"/></geometry>
    </collision>
  </link>
  <link name="turret">
    <collision>
      <origin xyz="0 0 0.06"/>
      <geometry><cylinder radius="0.065" length="0.1"/></geometry>
    </collision>
  </link>
  <link name="shoulder">
    <collision>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.065" length="0.15"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.12"/>
      <geometry><cylinder radius="0.05" length="0.16"/></geometry>
    </collision>
  </link>
  <link name="upper_arm">
    <collision>
      <origin xyz="0 0 0.085"/>
      <geometry><cylinder radius="0.048" length="0.17"/></geometry>
    </collision>
  </link>
  <link name="elbow">
    <collision>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.055" length="0.13"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.115"/>
      <geometry><cylinder radius="0.043" length="0.15"/></geometry>
    </collision>
  </link>
  <link name="forearm">
    <collision>
      <origin xyz="0 0 0.085"/>
      <geometry><cylinder radius="0.04" length="0.17"/></geometry>
    </collision>
  </link>
  <link name="wrist">
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.05"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.06"/>
      <geometry><cylinder radius="0.033" length="0.06"/></geometry>
    </collision>
  </link>
  <link name="hand">
    <collision>
      <origin xyz="0 0 0.021"/>
      <geometry><box size="0.04 0.13 0.04"/></geometry>
    </collision>
  </link>
  <link name="left_finger">
    <collision>
      <origin xyz="0 0.007 0.04"/>
      <geometry><box size="0.022 0.012 0.08"/></geometry>
    </collision>
  </link>
  <link name="right_finger">
    <collision>
      <origin xyz="0 -0.007 0.04"/>
      <geometry><box size="0.022 0.012 0.08"/></geometry>
    </collision>
  </link>
  <link name="tool"/>
  <joint name="turn" type="revolute">
    <parent link="base"/>
    <child link="turret"/>
    <origin xyz="0 0 0.16"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <joint name="lift" type="revolute">
    <parent link="turret"/>
    <child link="shoulder"/>
    <origin xyz="0 0 0.14"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" effort="50" velocity="2"/>
  </joint>
  <joint name="twist" type="revolute">
    <parent link="shoulder"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <joint name="bend" type="revolute">
    <parent link="upper_arm"/>
    <child link="elbow"/>
    <origin xyz="0 0 0.22"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.3" upper="2.3" effort="50" velocity="2"/>
  </joint>
  <joint name="roll" type="revolute">
    <parent link="elbow"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.19"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="2"/>
  </joint>
  <joint name="pitch" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0 0 0.21"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="50" velocity="2"/>
  </joint>
  <joint name="spin" type="continuous">
    <parent link="wrist"/>
    <child link="hand"/>
    <origin xyz="0 0 0.09"/>
    <axis xyz="0 0 1"/>
    <limit effort="50" velocity="2"/>
  </joint>
  <joint name="finger" type="prismatic">
    <parent link="hand"/>
    <child link="left_finger"/>
    <origin xyz="0 0 0.041"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="0.05" effort="50" velocity="0.1"/>
  </joint>
  <joint name="other_finger" type="prismatic">
    <parent link="hand"/>
    <child link="right_finger"/>
    <origin xyz="0 0 0.041"/>
    <axis xyz="0 -1 0"/>
    <limit lower="0" upper="0.05" effort="50" velocity="0.1"/>
    <mimic joint="finger"/>
  </joint>
  <joint name="between_fingers" type="fixed">
    <parent link="hand"/>
    <child link="tool"/>
    <origin xyz="0 0 0.1"/>
  </joint>
</robot>

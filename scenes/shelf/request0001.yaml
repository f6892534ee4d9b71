# From the upper shelf to the lower, with the fingers either side of the can.
group_name: arm
start_state:
  joint_state:
    name: [turn, lift, twist, bend, roll, pitch, spin]
    position: [0, 0.45, 0, 0.75, 0, 0.37, 0]
goal_constraints:
  - joint_constraints:
      - {joint_name: turn, position: 0}
      - {joint_name: lift, position: 0.6}
      - {joint_name: twist, position: 0}
      - {joint_name: bend, position: 1.4}
      - {joint_name: roll, position: 0}
      - {joint_name: pitch, position: -0.43}
      - {joint_name: spin, position: 0}

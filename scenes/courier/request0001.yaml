start_state:
  joint_state:
    name: [x, y, heading, shoulder_turn, shoulder_lift, upper_roll, elbow, forearm_roll, wrist, hand_roll]
    position: [-2, -3, 0, 0, -0.6, 0, 2, 0, 1, 0]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: -6}
      - {joint_name: y, position: -3.5}
      - {joint_name: heading, position: 3}
      - {joint_name: shoulder_turn, position: 0}
      - {joint_name: shoulder_lift, position: 0.8}
      - {joint_name: upper_roll, position: 0}
      - {joint_name: elbow, position: 0.8}
      - {joint_name: forearm_roll, position: 0}
      - {joint_name: wrist, position: 0}
      - {joint_name: hand_roll, position: 0}

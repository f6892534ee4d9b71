start_state:
  joint_state:
    name: [left_shoulder_turn, left_shoulder_lift, left_upper_roll, left_elbow, left_forearm_roll, left_wrist, left_hand_roll, right_shoulder_turn, right_shoulder_lift, right_upper_roll, right_elbow, right_forearm_roll, right_wrist, right_hand_roll]
    position: [0, 1.4, 0, 0.6, 0, 0, 0, 0, 1.4, 0, 0.6, 0, 0, 0]
goal_constraints:
  - joint_constraints:
      - {joint_name: left_shoulder_turn, position: 0}
      - {joint_name: left_shoulder_lift, position: -0.4}
      - {joint_name: left_upper_roll, position: 0}
      - {joint_name: left_elbow, position: -0.6}
      - {joint_name: left_forearm_roll, position: 0}
      - {joint_name: left_wrist, position: 0}
      - {joint_name: left_hand_roll, position: 0}
      - {joint_name: right_shoulder_turn, position: 0}
      - {joint_name: right_shoulder_lift, position: -0.4}
      - {joint_name: right_upper_roll, position: 0}
      - {joint_name: right_elbow, position: -0.6}
      - {joint_name: right_forearm_roll, position: 0}
      - {joint_name: right_wrist, position: 0}
      - {joint_name: right_hand_roll, position: 0}

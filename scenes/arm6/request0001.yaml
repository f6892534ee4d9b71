start_state:
  joint_state:
    name: [a1, a2, a3, a4, a5, a6]
    position: [-1, 1, 0.6, 0, 0, 0]
goal_constraints:
  - joint_constraints:
      - {joint_name: a1, position: 1}
      - {joint_name: a2, position: 1}
      - {joint_name: a3, position: 0.6}
      - {joint_name: a4, position: 0}
      - {joint_name: a5, position: 0}
      - {joint_name: a6, position: 0}

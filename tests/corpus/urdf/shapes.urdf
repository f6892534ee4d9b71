<robot name="shapes" version="1.1">
  <material name="red"><color rgba="1 0 0 1"/></material>
  <link name="base"/>
  <link name="tip">
    <visual><geometry><capsule radius="0.1" length="0.2"/></geometry><material name="red"/></visual>
    <collision><geometry><sphere radius="0.1"/></geometry></collision>
  </link>
  <joint name="x" type="continuous"><parent link="base"/><child link="tip"/></joint>
  <clearway:obstacle name="things">
    <origin xyz="1 0 0"/>
    <collision><geometry><cone radius="0.1" length="0.2"/></geometry></collision>
    <collision><geometry><ellipsoid radii="0.1 0.2 0.3"/></geometry></collision>
    <collision><geometry><plane/></geometry></collision>
    <allow link="tip"/>
  </clearway:obstacle>
</robot>

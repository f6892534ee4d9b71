<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE robot [<!ENTITY r "0.05">]>
<robot name="all" version="1.2">
  <link name="base"><visual/></link>
  <link name="a"><collision><origin xyz="0.2 0 0" rpy="0 1 0"/><geometry><sphere radius="&r;"/></geometry></collision></link>
  <link name="b"><collision><origin quat_xyzw="0 0 1 1"/><geometry><box size="0.1 0.02 0.02"/></geometry></collision></link>
  <link name="c"><collision><geometry><cylinder radius="0.02" length="0.1"/></geometry></collision></link>
  <link name="d"/><link name="e"/><link name="f"/>
  <joint name="i" type="revolute"><parent link="base"/><child link="a"/><axis xyz="0 0 1"/>
    <limit lower="-2" upper="2" velocity="1" acceleration="2"/><safety_controller soft_lower_limit="-1" soft_upper_limit="1"/></joint>
  <joint name="j" type="prismatic"><parent link="a"/><child link="b"/><origin xyz="0.5 0 0"/><limit lower="0" upper="1"/>
    <mimic joint="i" multiplier="0.1" offset="0.2"/></joint>
  <joint name="k" type="continuous"><parent link="b"/><child link="c"/><origin xyz="0 0 0.3"/></joint>
  <joint name="l" type="fixed"><parent link="c"/><child link="d"/></joint>
  <joint name="m" type="planar"><parent link="base"/><child link="e"/></joint>
  <joint name="n" type="floating"><parent link="e"/><child link="f"/></joint>
</robot>

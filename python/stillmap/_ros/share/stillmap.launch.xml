<launch>
  <arg name="params" default="$(dirname)/params.yaml" description="The node's parameters"/>
  <arg name="use_sim_time" default="false" description="For a bag or the simulator"/>
  <arg name="rviz" default="true" description="Open RViz too"/>

  <!-- The last adjustment of a large map needs time after Ctrl-C. -->
  <let name="sigterm_timeout" value="60"/>

  <executable name="stillmap" output="screen"
              cmd="stillmap ros --ros-args --params-file $(var params) -p use_sim_time:=$(var use_sim_time)"/>
  <executable name="rviz" if="$(var rviz)"
              cmd="rviz2 -d $(dirname)/stillmap.rviz --ros-args -p use_sim_time:=$(var use_sim_time)"/>
</launch>

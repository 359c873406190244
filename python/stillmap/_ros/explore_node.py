"""`stillmap explore ros`: a ROS 2 robot maps an unknown building by itself."""

from .. import _native
from .behaviour_node import Behaviour, run_behaviour
from .parameters import Parameter, text

EXPLORING = Behaviour(
    command="explore",
    activity="Exploration",
    purpose="Let a ROS 2 robot map a building by itself.",
    example="--image-topic /color/image_raw --depth-topic /depth/image_raw",
    parameters=[
        Parameter("method", text, "full", "As for `stillmap explore`"),
        Parameter("levels", text, "", "Likewise"),
    ],
    make_core=lambda robot, values, folder: _native.ExploreNode(
        robot, values.method, values.levels, folder
    ),
    printed=("outcome", "seconds", "distance", "area", "frames", "tracked"),
)

if __name__ == "__main__":
    run_behaviour(EXPLORING)

"""The ROS 2 nodes. Messages pass through as CDR, and C++ does the work."""

"""Private. To and from ROS messages, without ROS: the same code serves rclpy's and a bag's.

Readers take any object with a message's fields. Writers take a `Make`, which builds one.
"""

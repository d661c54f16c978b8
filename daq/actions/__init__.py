"""What both front ends can do: start a job, reduce, amend, import, write outputs."""

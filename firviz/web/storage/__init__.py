"""What the server keeps: uploads, results and the jobs that make them."""

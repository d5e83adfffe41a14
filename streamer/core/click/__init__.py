"""The brain click, as it runs hop by hop."""

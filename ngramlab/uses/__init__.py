"""What uses models and is not one: comparing them, and noising text by them."""

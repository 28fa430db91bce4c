"""The paper's main theorems in Coq, about the code that ships."""

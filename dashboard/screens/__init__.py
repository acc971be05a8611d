"""One module for each page. Streamlit would claim a folder called `pages`.

Takes the visitor's workspace.
Gives a drawn page.
May touch that workspace; no protection logic.
"""

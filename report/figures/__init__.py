"""The report's figures.

`plan` says which figures a study has, each as a caption and plain `content`, and needs no Matplotlib.
`drawing` turns that content into PDF and SVG, and needs no statistics.
"""

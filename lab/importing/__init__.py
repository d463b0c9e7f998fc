"""Outside results into a results folder.

A file goes through `sheets` (fields), `tables` (titles, header, data), `columns` (roles) and `samples`,
where `doubts` stops what may not be runs. `reading` drives these, then names (`identity`) and checks
(`optimum`) the samples of all files. Only then does `storing` touch the folder.
"""

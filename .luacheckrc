std = 'luajit'
max_line_length = 120
globals = { 'vim' }
include_files = { '**/*.lua' }
exclude_files = { 'node_modules', '.cache' }

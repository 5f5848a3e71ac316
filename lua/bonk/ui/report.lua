-- A floating window that fits a short report, such as the status or the statistics.
local ui = require('bonk.ui')

local api = vim.api
local M = {}

local PROSE_WIDTH = 72

---@class bonk.Report
---@field name string the window's title, and its buffer's name
---@field text string
---@field wrap boolean false for a table, whose columns must stay aligned
---@field highlights table<string, string> a highlight group for each Vim pattern

---Opens and enters the window. `q`, <Esc> or leaving it closes it.
---@param report bonk.Report
function M.show(report)
  local buf = ui.scratch(report.name)
  ui.fill(buf, (report.text:gsub('[^\n]+', ' %0')))
  local lines = api.nvim_buf_get_lines(buf, 0, -1, true)
  local widest = math.max(36, unpack(vim.tbl_map(vim.fn.strdisplaywidth, lines))) + 1
  local width = math.max(1, math.min(widest, vim.o.columns - 2, report.wrap and PROSE_WIDTH or widest))
  vim.cmd.stopinsert()
  local win = ui.split(buf, {
    relative = 'editor',
    row = 1,
    col = math.floor((vim.o.columns - width - 2) / 2),
    width = width,
    height = 1,
    style = 'minimal',
    border = 'rounded',
    title = (' bonk %s '):format(report.name),
    footer = ' q close ',
    footer_pos = 'right',
  })
  vim.opt_local.wrap, vim.opt_local.breakindent, vim.opt_local.breakindentopt = report.wrap, true, 'list:-1'
  vim.opt_local.formatlistpat = [[^ \u\l\+  \+]] -- so that a wrapped value lines up under its start
  api.nvim_win_set_height(win, math.max(1, math.min(api.nvim_win_text_height(win, {}).all, vim.o.lines - 5)))
  for pattern, group in pairs(report.highlights) do
    vim.fn.matchadd(group, pattern)
  end
  local function close()
    pcall(api.nvim_win_close, win, true)
  end
  ui.map(buf, 'q', close)
  ui.map(buf, '<Esc>', close)
  api.nvim_create_autocmd('WinLeave', { buffer = buf, once = true, callback = vim.schedule_wrap(close) })
end

return M

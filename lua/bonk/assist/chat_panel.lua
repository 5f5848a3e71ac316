-- The chat's two windows: the conversation, and under it the input.
local config = require('bonk.config')
local markdown = require('bonk.ui.markdown')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

local INPUT_LINES = 3
local NAMESPACE = api.nvim_create_namespace('bonk.chat')
local FILETYPES = { log = 'bonk-chat', input = 'bonk-chat-input' }
local AUTHOR_GROUPS = { You = 'BonkChatUser', bonk = 'BonkChatModel' }

-- For plugins that render Markdown with tree-sitter, once the user adds the filetype to them.
vim.treesitter.language.register('markdown', FILETYPES.log)

---@type { log?: integer, input?: integer } the buffers, which outlive their windows
M.bufs = {}
---@type { log?: integer, input?: integer }
M.wins = {}

---@return boolean
function M.is_open()
  return M.wins.log ~= nil and api.nvim_win_is_valid(M.wins.log) and api.nvim_win_is_valid(M.wins.input)
end

---@param name 'log'|'input'
---@param on_new fun(buf: integer)
local function ensure_buffer(name, on_new)
  if not (M.bufs[name] and api.nvim_buf_is_loaded(M.bufs[name])) then
    local buf = ui.scratch(name == 'log' and 'chat' or 'chat-input')
    M.bufs[name] = buf
    vim.bo[buf].bufhidden, vim.bo[buf].modifiable, vim.bo[buf].filetype = 'hide', name == 'input', FILETYPES[name]
    on_new(buf)
  end
end

local function open_windows()
  local position, size = config.options.chat.position, config.options.chat.size
  local function cells(total, least)
    return math.max(least, math.floor(size <= 1 and total * size or size))
  end
  if position == 'float' then
    local width, height = math.floor(vim.o.columns * 0.8), math.max(1, math.floor(vim.o.lines * 0.8) - INPUT_LINES - 4)
    local box =
      { relative = 'editor', width = width, col = math.floor((vim.o.columns - width) / 2), border = 'rounded' }
    local row = math.floor(vim.o.lines * 0.1)
    M.wins.log = ui.split(M.bufs.log, vim.tbl_extend('error', box, { row = row, height = height }))
    M.wins.input =
      ui.split(M.bufs.input, vim.tbl_extend('error', box, { row = row + height + 2, height = INPUT_LINES }))
    return
  end
  local side = position == 'bottom' and { split = 'below', height = cells(vim.o.lines, INPUT_LINES + 6) }
    or { split = position, width = cells(vim.o.columns, 30) }
  M.wins.log = ui.split(M.bufs.log, vim.tbl_extend('error', side, { win = -1 }))
  M.wins.input = ui.split(M.bufs.input, { split = 'below', win = M.wins.log, height = INPUT_LINES })
  vim.wo[M.wins.log].winfixwidth, vim.wo[M.wins.input].winfixheight = true, true
end

function M.close()
  local wins = M.wins
  M.wins = {}
  for _, win in pairs(wins) do
    if api.nvim_win_is_valid(win) and not pcall(api.nvim_win_close, win, true) then
      api.nvim_win_set_buf(win, api.nvim_create_buf(true, false)) -- it is the last window
    end
  end
end

---@param on_new { log: fun(buf: integer), input: fun(buf: integer) } each is called once for a buffer, to map its keys
function M.open(on_new)
  if M.is_open() and api.nvim_win_get_tabpage(M.wins.log) == api.nvim_get_current_tabpage() then
    return api.nvim_set_current_win(M.wins.input)
  end
  M.close()
  ensure_buffer('log', on_new.log)
  ensure_buffer('input', on_new.input)
  open_windows()
  markdown.conceal(M.wins.log)
  api.nvim_set_hl(0, AUTHOR_GROUPS.You, { link = 'DiffText', default = true })
  api.nvim_set_hl(0, AUTHOR_GROUPS.bonk, { link = 'DiffAdd', default = true })
  api.nvim_win_set_cursor(M.wins.log, { api.nvim_buf_line_count(M.bufs.log), 0 })
  local wins = M.wins
  api.nvim_create_autocmd('WinClosed', {
    pattern = { tostring(wins.log), tostring(wins.input) },
    once = true,
    callback = vim.schedule_wrap(function()
      return M.wins == wins and M.close() or nil
    end),
  })
end

---Adds to the conversation, and keeps its end in view unless the user has scrolled away.
---@param text string
function M.append(text)
  local buf = M.bufs.log
  if not (buf and api.nvim_buf_is_loaded(buf)) then
    return
  end
  ui.keep_end_in_view(M.wins.log, function()
    local last = api.nvim_buf_get_lines(buf, -2, -1, true)[1]
    vim.bo[buf].modifiable = true
    api.nvim_buf_set_lines(buf, -2, -1, true, vim.split(last .. text, '\n'))
    vim.bo[buf].modifiable = false
    markdown.highlight_blocks(buf, last .. text)
  end)
end

---Starts a message with a highlighted heading that names its author.
---@param author 'You'|'bonk'
function M.start_turn(author)
  local row = api.nvim_buf_line_count(M.bufs.log) - 1
  M.append(('## %s\n\n'):format(author))
  api.nvim_buf_set_extmark(M.bufs.log, NAMESPACE, row, 0, { line_hl_group = AUTHOR_GROUPS[author] })
end

function M.clear()
  if M.bufs.log and api.nvim_buf_is_loaded(M.bufs.log) then
    api.nvim_buf_clear_namespace(M.bufs.log, NAMESPACE, 0, -1)
    ui.fill(M.bufs.log, '')
  end
end

---@return string? code the fenced block that the cursor is in, or else the last one above it
function M.block_at(row)
  local found, fence, indent, lines
  for i, line in ipairs(api.nvim_buf_get_lines(M.bufs.log, 0, -1, true)) do
    if fence and line:find('^%s*' .. fence .. '`*%s*$') then
      found, fence = table.concat(lines, '\n'), nil
    elseif fence and line == '## You' then -- the reply was stopped before it closed the block
      found, fence = nil, nil
    elseif fence then
      table.insert(lines, (line:gsub('^' .. indent, '')))
    elseif i > row then
      break
    else
      indent, fence = line:match('^( *)(```+)[^`]*$')
      lines = {}
    end
  end
  return not fence and found or nil
end

return M

-- The chat. The server holds the conversation; this module sends questions and shows the replies.
local buffers = require('bonk.buffers')
local panel = require('bonk.assist.chat_panel')
local targets = require('bonk.assist.target')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

---@type bonk.Target? the code that the next question is about
local target
---@type fun()?
local stop
local model = ''

local function update_winbars()
  local name = target and api.nvim_buf_is_valid(target.buf) and vim.fs.basename(api.nvim_buf_get_name(target.buf)) or ''
  local lines = target and target.range and (':%d-%d'):format(target.range.start.line + 1, target.range['end'].line + 1)
    or ''
  ui.label(panel.wins.log, model == '' and 'chat' or model, stop and '<C-c> stop' or 'ga apply  gm model')
  ui.label(panel.wins.input, name .. lines, '<CR> send')
end

---Makes the current buffer the subject of the next question. A selection in it is kept until a question is sent.
---@param lines? integer[]
local function update_target(lines)
  if vim.bo.buftype == '' then
    local here = targets.here(lines)
    target = (here.range or not target or not target.range or target.buf ~= here.buf) and here or target
  end
end

---@param more table further parameters of the request
---@return fun(): table
local function params_with(more)
  local now = target
  return function()
    return vim.tbl_extend('error', targets.params(now), more)
  end
end

---@param text string
local function append_note(text)
  local last = api.nvim_buf_get_lines(panel.bufs.log, -2, -1, false)[1] or ''
  panel.append(('%s> %s\n\n'):format(last == '' and '' or '\n\n', text:gsub('\n', '\n> ')))
end

---@return boolean acted
function M.cancel()
  if not stop then
    return false
  end
  stop()
  stop = nil
  append_note('Stopped.')
  update_winbars()
  return true
end

---@param name? string PROVIDER or PROVIDER/MODEL; with none, the user picks
function M.model(name)
  if not name then
    return require('bonk.ui.models').choose('Chat with:', {}, function(choice)
      M.model(choice.provider .. (choice.model and '/' .. choice.model or ''))
    end)
  end
  ui.ask('bonk/chatModel', { model = name }, function()
    model = name
    update_winbars()
  end)
end

local function apply_block()
  local row = api.nvim_get_current_win() == panel.wins.log and vim.fn.line('.') or math.huge
  local code = panel.block_at(row)
  if not code then
    return ui.say('There is no whole block of code here.', vim.log.levels.WARN)
  elseif require('bonk.config').options.chat.position == 'float' then
    panel.close()
  end
  require('bonk.assist.preview').open('chat', 'bonk/chatBlock', params_with({ text = code }))
end

---The 'omnifunc' of the input.
---@param finds_start integer
---@param typed string
---@return integer|string[]
function M.complete(finds_start, typed)
  if finds_start == 1 then
    return (api.nvim_get_current_line():sub(1, vim.fn.col('.') - 1):find('@%S*$') or -2) - 1
  end
  local found = ui.wait('bonk/mentions', params_with({ text = typed }), 4000)
  return found and found.mentions or {}
end

---@param buf integer
local function map_common_keys(buf)
  ui.map(buf, 'q', M.close)
  ui.map(buf, 'ga', apply_block)
  ui.map(buf, 'gm', M.model)
  ui.map(buf, 'gl', M.clear)
  ui.map(buf, '<C-c>', M.cancel)
  api.nvim_create_autocmd('WinEnter', {
    buffer = buf,
    callback = function()
      local previous = vim.fn.win_getid(vim.fn.winnr('#'))
      if previous ~= 0 and api.nvim_win_is_valid(previous) then
        api.nvim_win_call(previous, update_target)
      end
      update_winbars()
    end,
  })
end

---@param buf integer
local function map_input(buf)
  map_common_keys(buf)
  vim.bo[buf].omnifunc = "v:lua.require'bonk.assist.chat'.complete"
  ui.map(buf, '<CR>', M.send)
  vim.keymap.set('i', '<CR>', function()
    return vim.fn.pumvisible() == 1 and '<C-y>' or "<Cmd>lua require('bonk.assist.chat').send()<CR>"
  end, { buffer = buf, expr = true })
  vim.keymap.set('i', '<Tab>', function() -- as an expr mapping, it would not see the letters of a burst of keys
    local in_mention = api.nvim_get_current_line():sub(1, vim.fn.col('.') - 1):find('@%S*$')
    local keys = vim.fn.pumvisible() == 1 and '<C-n>' or in_mention and '<C-x><C-o>' or '<Tab>'
    api.nvim_feedkeys(vim.keycode(keys), 'in', false)
  end, { buffer = buf })
end

---@param lines? integer[] the range that the next question is about
function M.open(lines)
  update_target(lines)
  panel.open({ log = map_common_keys, input = map_input })
  update_winbars()
end

function M.close()
  if vim.tbl_contains(vim.tbl_values(panel.wins), api.nvim_get_current_win()) then
    vim.cmd.stopinsert()
  end
  panel.close()
end

function M.toggle()
  return panel.is_open() and (M.close() or true) or M.open()
end

function M.clear()
  M.cancel()
  ui.ask('bonk/chatClear', {}, function() end)
  panel.clear()
end

---@param text? string by default, what is in the input
---@param lines? integer[]
function M.send(text, lines)
  M.open(lines)
  local input = panel.bufs.input
  local question = vim.trim(text or table.concat(api.nvim_buf_get_lines(input, 0, -1, true), '\n'))
  if question == '' then
    return
  elseif not text then
    api.nvim_buf_set_lines(input, 0, -1, true, {})
  end
  M.cancel()
  api.nvim_win_set_cursor(panel.wins.log, { api.nvim_buf_line_count(panel.bufs.log), 0 })
  panel.start_turn('You')
  panel.append(question .. '\n\n')
  panel.start_turn('bonk')
  local skipped = target and api.nvim_buf_is_loaded(target.buf) and buffers.why_skipped(target.buf)
  if skipped then
    append_note('The open file was not sent. ' .. skipped)
  end
  local function finish()
    stop = nil
    update_winbars()
  end
  stop = ui.ask('bonk/chat', params_with({ text = question }), function(answer)
    model = answer.model
    panel.append('\n\n')
    finish()
  end, function(piece)
    return piece.note and (append_note(piece.note) or true) or panel.append(piece.text)
  end, function(message)
    append_note(message)
    if api.nvim_buf_is_loaded(input) and api.nvim_buf_get_offset(input, api.nvim_buf_line_count(input)) <= 1 then
      api.nvim_buf_set_lines(input, 0, -1, true, vim.split(question, '\n')) -- so that the user can retry
    end
    finish()
  end)
  target = target and { win = target.win, buf = target.buf }
  update_winbars()
end

---Asks about the selection, or the file. With no question, it opens the input for one.
---@param question? string
---@param lines? integer[]
function M.ask(question, lines)
  if question and question ~= '' then
    return M.send(question, lines)
  end
  M.open(lines)
  vim.cmd.startinsert()
end

return M

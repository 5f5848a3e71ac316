-- Puts a suggestion into the buffer. It goes in as keys, because `.` repeats nothing else on every version.
local client = require('bonk.client')
local compat = require('bonk.compat')
local completion = require('bonk.completion')
local suggestion = require('bonk.completion.suggestion')

local api = vim.api
local M = {}

-- With these values Neovim neither indents, wraps nor continues a comment while the keys go in.
local VERBATIM = {
  autoindent = false,
  cindent = false,
  formatoptions = '',
  indentexpr = '',
  lisp = false,
  smartindent = false,
}

---@type fun()?
local restore

---Runs keys ahead of those that the user has typed since.
---@param keys string in <> notation
local function feed(keys)
  api.nvim_feedkeys(vim.keycode(keys), 'in', false)
end

local function suspend_formatting()
  local buf, eventignore, saved = api.nvim_get_current_buf(), vim.o.eventignore, {}
  vim.opt.eventignore:append({ 'InsertCharPre', 'OptionSet' })
  for name, value in pairs(VERBATIM) do
    saved[name], vim.bo[buf][name] = vim.bo[buf][name], value
  end
  restore = function()
    restore = nil
    for name, value in pairs(api.nvim_buf_is_valid(buf) and saved or {}) do
      vim.bo[buf][name] = value
    end
    vim.o.eventignore = eventignore
  end
end

---@param text string
---@param tail string what will follow it on its last line
---@return string keys
local function keys_for(text, tail)
  -- `.` runs with 'autoindent' back on, and 0<C-d> takes that indent away. It would also take the tail's blanks.
  local newline = tail:find('^%s') and '<CR>' or '<CR>0<C-d>'
  return (
    text:gsub('[%c<]', function(char)
      return char == '<' and '<lt>' or char == '\n' and newline or ('<C-v>%03d'):format(char:byte())
    end)
  )
end

---@param item lsp.InlineCompletionItem
---@param typed string the start of the item's text, which is in the buffer already
---@param piece string what goes in after it
local function report(item, typed, piece)
  local before = { typed = compat.utf16_length(typed) }
  if typed .. piece ~= item.insertText then
    local length = compat.utf16_length(typed .. piece)
    client.notify('textDocument/didPartiallyAcceptCompletion', { item = item, acceptedLength = length, bonk = before })
  elseif item.command and client.get() then
    local arguments = item.command.arguments and { item.command.arguments[1], before }
    client.request('workspace/executeCommand', { command = item.command.command, arguments = arguments })
  end
end

---The last step: the keys are in.
function M.finish()
  if restore then
    restore()
    completion.refresh()
  end
end

---The second step, outside any `expr` mapping, where text may change.
---@param amount bonk.Amount
function M.insert(amount)
  local rest, item = completion.visible()
  if not rest or not item then
    return
  end
  local place, piece, replaced = rest.place, suggestion.piece(rest, amount)
  report(item, rest.typed, piece)
  if replaced > 0 then -- not by <Del>, which `.` would repeat on other text
    api.nvim_buf_set_text(place.buf, place.row, #place.before, place.row, #place.before + replaced, {})
  end
  suspend_formatting()
  feed(keys_for(piece, place.after:sub(replaced + 1)) .. "<Cmd>lua require('bonk.completion.accept').finish()<CR>")
  vim.schedule(M.finish) -- <C-c> throws waiting keys away
end

---@param amount bonk.Amount
---@return boolean acted
function M.start(amount)
  if not completion.visible() then
    return false
  end
  feed(("<C-g>u<Cmd>lua require('bonk.completion.accept').insert('%s')<CR>"):format(amount))
  return true
end

return M

-- Puts a suggestion into the buffer. It goes in as keys, because `.` repeats nothing else on every Neovim version.
local client = require('bonk.client')
local closers = require('bonk.completion.closers')
local compat = require('bonk.compat')
local completion = require('bonk.completion')
local portion = require('bonk.completion.portion')

local api = vim.api
local M = {}

-- With these values, Neovim doesn't indent, wrap, continue a comment or open its menu while the keys go in.
local VERBATIM = {
  autocomplete = false,
  autoindent = false,
  backspace = 'indent,eol,start',
  cindent = false,
  formatoptions = '',
  indentexpr = '',
  lisp = false,
  smartindent = false,
  smarttab = false,
  softtabstop = 0,
  varsofttabstop = '',
}
local GLOBAL = { backspace = true, smarttab = true }
local REMOVE_INDENT, STEP_OVER = '0<C-d>', '<C-g>U<Right>'

---@type fun()?
local restore_options

---Runs keys ahead of those that the user has typed since.
---@param keys string in <> notation
local function feed(keys)
  api.nvim_feedkeys(vim.keycode(keys), 'in', false)
end

local function suspend_formatting()
  local buf, eventignore, restores = api.nvim_get_current_buf(), vim.o.eventignore, {}
  vim.opt.eventignore:append({ 'InsertCharPre', 'OptionSet' })
  for name, value in pairs(VERBATIM) do
    if vim.fn.exists('+' .. name) == 1 and vim.o[name] ~= value then
      local is_global = api.nvim_get_option_value(name, { scope = 'local' }) == nil or GLOBAL[name]
      local options, saved = is_global and vim.go or vim.bo[buf], vim.o[name]
      options[name] = value
      table.insert(restores, function()
        options[name] = saved
      end)
    end
  end
  restore_options = function()
    restore_options = nil
    vim.iter(restores):each(pcall) -- the buffer may be gone
    vim.o.eventignore = eventignore
  end
end

---@param text string
---@param following string what stands right of the cursor meanwhile
---@return string keys
local function keys_to_type(text, following)
  -- `.` runs with 'autoindent' back on, so each new line drops that indent, unless blanks that follow would go too.
  local newline = following:find('^%s') and '<CR>' or '<CR>' .. REMOVE_INDENT
  return (
    text:gsub('[%c<]', function(char)
      return char == '<' and '<lt>' or char == '\n' and newline or ('<C-v>%03d'):format(char:byte())
    end)
  )
end

---@param remainder bonk.Remainder
---@param after string what stands right of the cursor
---@return string keys that turn `erased` into `retyped`
local function keys_to_correct(remainder, after)
  local erased = remainder.erased
  local indent = erased == remainder.cursor.before and not after:find('^%s') and erased:match('^%s*') or ''
  local backspaces = ('<BS>'):rep(vim.fn.strchars(erased:sub(#indent + 1), not vim.o.delcombine))
  return backspaces .. (indent ~= '' and REMOVE_INDENT or '') .. keys_to_type(remainder.retyped, after)
end

---Deletes the replaced text that `text` has no copy of. <Del> would make `.` delete other text.
---@param remainder bonk.Remainder
---@param text string the portion to insert
---@return bonk.CloserCopy[] copies of the closers that stay
local function delete_replaced(remainder, text)
  local cursor, kept = remainder.cursor, ''
  local copies = vim.tbl_filter(function(copy)
    return copy.in_text <= #text
  end, closers.find_copies(remainder.replaced, remainder.text))
  for _, copy in ipairs(copies) do
    kept = kept .. text:sub(copy.in_text, copy.in_text)
  end
  local length = text == remainder.text and #remainder.replaced or #copies > 0 and copies[#copies].in_buffer or 0
  if length > #kept then
    api.nvim_buf_set_text(cursor.buf, cursor.row, #cursor.before, cursor.row, #cursor.before + length, { kept })
    api.nvim_win_set_cursor(0, { cursor.row + 1, #cursor.before })
  end
  return copies
end

---Tells the server what was accepted, for its statistics.
---@param item lsp.InlineCompletionItem
---@param remainder bonk.Remainder
---@param text string the portion that goes in
local function report(item, remainder, text)
  local before = { typed = compat.utf16_length(remainder.typed) }
  if text ~= remainder.text then
    local length = compat.utf16_length(remainder.typed .. text)
    client.notify('textDocument/didPartiallyAcceptCompletion', { item = item, acceptedLength = length, bonk = before })
  elseif item.command and client.get() then
    local arguments = item.command.arguments and { item.command.arguments[1], before }
    client.request('workspace/executeCommand', { command = item.command.command, arguments = arguments })
  end
end

---The last of the three steps, once the keys are in.
function M.finish()
  if restore_options then
    restore_options()
    completion.refresh()
    if not completion.visible() then
      require('bonk.next_edit.triggers').finish_change()
    end
  end
end

---The second step. It runs outside any `expr` mapping, so it may change text.
---@param amount bonk.Amount
function M.insert(amount)
  local remainder, item = completion.visible()
  if not remainder or not item then
    return
  end
  local text = portion.of(remainder.text, amount)
  report(item, remainder, text)
  local copies = delete_replaced(remainder, text)
  local after = api.nvim_get_current_line():sub(#remainder.cursor.before + 1)
  -- Stepping over a closer, as a typist would, lets `.` repeat the keys of an auto-pair plugin without doubling it.
  local keys, from = keys_to_correct(remainder, after), 1
  for index, copy in ipairs(copies) do
    keys = keys .. keys_to_type(text:sub(from, copy.in_text - 1), after:sub(index)) .. STEP_OVER
    from = copy.in_text + 1
  end
  keys = keys .. keys_to_type(text:sub(from), after:sub(#copies + 1))
  suspend_formatting()
  feed(keys .. "<Cmd>lua require('bonk.completion.accept').finish()<CR>")
  vim.schedule(M.finish) -- in case <C-c> throws the waiting keys away
end

---The first step. It only queues keys, so an `expr` mapping may call it.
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

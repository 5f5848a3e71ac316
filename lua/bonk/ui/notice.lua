-- Shows notices, the messages that answer no command. They never raise a hit-enter prompt, which would swallow a key.
local M = {}

local MAX_HISTORY = 100

---Each notice in full, oldest first.
---@type string[]
M.history = {}

-- The words that a remedy starts with, in the plugin's messages and the server's.
local REMEDY_STARTS = vim.split(
  'add ask change check choose did fix free give install join load lower move name point pull put raise read remove '
    .. 'rename restart run save set start update use wait write',
  ' '
)

---Splits a message before its first sentence or clause that says what to do.
---@param text string
---@return string? remedy
---@return string? cause
local function split_remedy(text)
  local own_words = text:gsub('%b()', function(quoted) -- a service's own error is given in brackets
    return ('_'):rep(#quoted)
  end)
  for stop, start, word in own_words:gmatch('()[.:] ()(%a+)%f[ ,]') do
    if vim.list_contains(REMEDY_STARTS, word:lower()) then
      local cause = text:sub(1, stop - 1):gsub('^bonk:? ?', '')
      return (text:sub(start):gsub('^%l', string.upper)), cause ~= '' and cause .. '.' or ''
    end
  end
end

---Fits a message to the command line. One that is too long starts with its remedy, so that only the cause is cut off.
---@param line string
---@return string
local function fit(line)
  local width, room = vim.fn.strdisplaywidth, vim.v.echospace
  if width(line) <= room then
    return line
  end
  local remedy, cause = split_remedy(line)
  local more = '… (:Bonk log)'
  if remedy then
    line = ('bonk: %s %s'):format(remedy, cause)
    more = width('bonk: ' .. (remedy:match('^.-[.?] ') or remedy) .. more) > room and '…' or more
  end
  return vim.fn.matchstr(line, ([[^.*\%%<%dv]]):format(math.max(1, room - width(more)) + 1)) .. more
end

---@param line string
---@param remember? boolean whether :messages lists it
local function echo_fitted(line, remember)
  vim.cmd.redraw()
  vim.api.nvim_echo({ { fit(line) } }, remember == true, {})
end

---@param callback fun()
local function when_in_normal_mode(callback)
  vim.api.nvim_create_autocmd('ModeChanged', { pattern = '*:n', once = true, callback = vim.schedule_wrap(callback) })
end

---@param line string
local function echo(line)
  local mode = vim.fn.mode()
  if mode == 'c' or mode == 'r' then
    return when_in_normal_mode(function()
      echo(line)
    end)
  end
  -- Only :echomsg can list a whole text in :messages while it shows a part, and only with these options.
  local can_shorten = vim.o.cmdheight > 0 and vim.o.shortmess:find('T')
  if can_shorten then
    vim.cmd.redraw()
    vim.cmd.echomsg(vim.fn.string(line))
  end
  echo_fitted(line, not can_shorten)
  if mode == 'i' then -- "-- INSERT --" covers the notice at once, so it is shown again afterwards
    when_in_normal_mode(function()
      if vim.fn.mode() == 'n' then
        echo_fitted(line)
      end
    end)
  end
end

---@param text string
---@param level? integer one of `vim.log.levels`; WARN by default
function M.show(text, level)
  text = vim.startswith(text, 'bonk') and text or 'bonk: ' .. text
  table.insert(M.history, os.date('%H:%M:%S ') .. text)
  if #M.history > MAX_HISTORY then
    table.remove(M.history, 1)
  end
  vim.schedule(function()
    local source = type(vim.notify) == 'function' and debug.getinfo(vim.notify, 'S').source or ''
    if source == '?' or source:find('vim[/\\]_') then -- vim.notify is Neovim's default, which echoes
      echo((text:gsub('%s*%c%s*', ' ')))
    else -- a notification plugin has room for all of it
      vim.notify(text, level or vim.log.levels.WARN, { title = 'bonk' })
    end
  end)
end

return M

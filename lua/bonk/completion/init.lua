-- Follows the cursor: sends requests, and keeps the ghost text in step with what is typed.
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local documents = require('bonk.documents')
local ghost = require('bonk.completion.ghost')
local menu = require('bonk.completion.menu')
local suggestion = require('bonk.completion.suggestion')

local api = vim.api
local M = {}

local INVOKED, AUTOMATIC = 1, 2

---@class bonk.RequestOptions
---@field invoked? boolean whether the user asked
---@field extent? 'line'|'block'
---@field index integer which of the alternatives the answer will be

---@type { suggestion: bonk.Suggestion, extent?: 'line'|'block' }[]
local alternatives = {}
local chosen, has_all_alternatives = 1, false
---@type { options: bonk.RequestOptions, cancel: fun() }? the request that has not been answered in full
local pending
---@type string? the editor state that was last handled, because one key fires several events
local handled_state
---@type string? the last editor state for which the server had no suggestion
local empty_state
local was_hidden = false

local function is_inserting()
  return vim.startswith(api.nvim_get_mode().mode, 'i')
end

---@return string state changes with the buffer, its text and the cursor
local function editor_state()
  return table.concat({ api.nvim_get_current_buf(), vim.b.changedtick, unpack(api.nvim_win_get_cursor(0)) }, ':')
end

---@param index integer
---@return bonk.Remainder? remainder nil unless that alternative still fits, and has text left
local function remainder_of(index)
  local remainder = suggestion.remainder(vim.tbl_get(alternatives, index, 'suggestion'))
  return remainder and remainder.text ~= '' and remainder or nil
end

---@return bonk.Remainder?
local function showable()
  return is_inserting() and alternatives[chosen] and not menu.hides_ghost_text() and remainder_of(chosen) or nil
end

---The suggestion that can be accepted. In a burst of keys, one that has not been drawn yet doesn't count.
---@return bonk.Remainder?
---@return lsp.InlineCompletionItem?
function M.visible()
  local remainder = ghost.is_drawn_in(api.nvim_get_current_buf()) and showable()
  if remainder then
    return remainder, alternatives[chosen].suggestion.item
  end
end

local function draw()
  local remainder = showable()
  if remainder then
    ghost.draw(remainder)
  else
    ghost.clear()
  end
end

---Stops the request, and keeps what has arrived.
---@return boolean acted
function M.cancel()
  local stopped = pending
  pending = nil
  if stopped then
    stopped.cancel()
  end
  return stopped ~= nil
end

---@return boolean acted whether a suggestion was showing
function M.dismiss()
  local was_visible = M.visible() ~= nil
  M.cancel()
  alternatives, chosen, has_all_alternatives, empty_state = {}, 1, false, nil
  ghost.clear()
  return was_visible
end

---Dismisses, and lets the next event send a request for the same position.
function M.reset()
  M.dismiss()
  handled_state = nil
end

---Sends no automatic request until the text or the cursor changes.
function M.skip_position()
  M.dismiss()
  handled_state = editor_state()
end

---Moves to the nearest alternative that still fits, wrapping around at the ends.
---@param step 1|-1
local function cycle(step)
  for _ = 1, #alternatives do
    chosen = (chosen + step - 1) % #alternatives + 1
    if remainder_of(chosen) then
      break
    end
  end
  draw()
end

---@param options bonk.RequestOptions
---@param received bonk.Suggestion
---@param is_final boolean
local function receive(options, received, is_final)
  local old, new = remainder_of(options.index), suggestion.remainder(received)
  if not is_final and old and new and #new.text < #old.text and vim.startswith(old.text, new.text) then
    return -- a repeated request streams from the start, and has not caught up with the screen yet
  end
  local is_first = alternatives[options.index] == nil
  alternatives[options.index], chosen = { suggestion = received, extent = options.extent }, options.index
  draw()
  if is_first then
    client.notify('textDocument/didShowCompletion', { item = received.item })
    require('bonk.completion.key_checks').warn_once_without_accept_key()
  end
end

---@param options bonk.RequestOptions
local function request(options)
  M.cancel()
  local params = documents.at_cursor()
  if not params then
    return
  end
  local origin, avoid = suggestion.cursor(), {}
  for index = 1, options.index - 1 do
    local remainder = remainder_of(index)
    table.insert(avoid, remainder and remainder.retyped .. remainder.text)
  end
  params.context = { triggerKind = options.invoked and INVOKED or AUTOMATIC }
  if options.extent or #avoid > 0 then
    params.bonk = { extent = options.extent, avoid = #avoid > 0 and avoid or nil }
  end

  local function on_items(items, is_final)
    if items[1] and items[1].insertText ~= '' then
      receive(options, suggestion.new(items[1], origin), is_final)
    elseif is_final and options.index > 1 and not alternatives[options.index] then
      has_all_alternatives = true
      cycle(1)
    end
  end
  local cancel = client.request('textDocument/inlineCompletion', params, function(result, err)
    if not err then -- an error means that an edit overtook it; `pending` stays, for refresh() to repeat it
      pending = nil
      on_items(result and result.items or {}, true)
      empty_state = #alternatives == 0 and editor_state() or nil
    end
  end, on_items)
  pending, handled_state = { options = options, cancel = cancel }, editor_state()
end

---Catches up with a change of the text, the cursor, the mode or the menu.
function M.refresh()
  if not is_inserting() or buffers.why_not_here() then
    return M.reset()
  elseif handled_state == editor_state() or menu.hides_ghost_text() then
    return draw()
  end
  handled_state = editor_state()
  local current = vim.tbl_get(alternatives, chosen, 'suggestion')
  local remainder = suggestion.remainder(current)
  local options = remainder and pending and pending.options
  if remainder and remainder.text ~= '' then
    ghost.draw(remainder)
    -- An abridged item lacks the text that the model was unsure of. With one more key typed, it may be sure.
    options = options or vim.tbl_get(current.item, 'bonk', 'abridged') and { index = chosen }
    if options then
      return request(options)
    end
    return documents.sync(remainder.cursor.buf)
  end
  M.dismiss()
  -- A macro replays keys, not suggestions, so one that was recorded with an accept would not repeat.
  if vim.fn.reg_executing() == '' and vim.fn.reg_recording() == '' then
    request({ index = 1, invoked = options and options.invoked, extent = options and options.extent })
  end
end

---Catches up with a menu or another window that has opened or closed, and with scrolling.
function M.fit_to_screen()
  local is_hidden = menu.hides_ghost_text()
  if is_inserting() and (is_hidden ~= was_hidden or ghost.is_outdated()) then
    M.refresh()
  end
  was_hidden = is_hidden
end

---Repeats a request that had no suggestion, once the server has warmed the model's cache with more of the file.
function M.retry_if_empty()
  if empty_state == editor_state() and not pending and is_inserting() then
    M.reset()
    M.refresh()
  end
end

---Sends a manual request.
---@param extent? 'line'|'block'
function M.invoke(extent)
  local state = editor_state()
  client.start(function()
    if is_inserting() and editor_state() == state then
      M.dismiss()
      request({ index = 1, invoked = true, extent = extent })
    end
  end)
end

---Shows the next or previous alternative. Past the last one, it requests another.
---@param step 1|-1
---@return boolean acted
function M.select(step)
  if not M.visible() then
    return false
  elseif step == 1 and chosen == #alternatives and not has_all_alternatives then
    if not pending or pending.options.index <= #alternatives then
      request({ index = #alternatives + 1, invoked = true, extent = alternatives[chosen].extent })
    end
  else
    M.cancel()
    cycle(step)
  end
  return true
end

return M

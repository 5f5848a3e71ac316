-- Follows the cursor: asks the server, and keeps the ghost text in step with what is typed.
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local documents = require('bonk.documents')
local ghost = require('bonk.completion.ghost')
local suggestion = require('bonk.completion.suggestion')

local api = vim.api
local M = {}

local INVOKED, AUTOMATIC = 1, 2

---@class bonk.Wish
---@field invoked? boolean
---@field extent? 'line'|'block'
---@field slot integer which of the alternatives the answer is

---@type bonk.Suggestion[]
local alternatives = {}
local chosen, no_more = 1, false
---@type { wish: bonk.Wish, cancel: fun() }? the request that has not been answered in full
local pending
---@type string? the state of buffer and cursor that was last dealt with; one key fires several events
local handled
---@type string? the last such state at which the server had nothing to offer
local fruitless

local function inserting()
  return vim.startswith(api.nvim_get_mode().mode, 'i')
end

local function moment()
  return table.concat({ api.nvim_get_current_buf(), vim.b.changedtick, unpack(api.nvim_win_get_cursor(0)) }, ':')
end

---@param index integer
---@return bonk.Rest? rest nil unless that alternative still has something to offer
local function rest_of(index)
  local rest = suggestion.rest(alternatives[index])
  return rest and rest.text ~= '' and rest or nil
end

---What is on offer at the cursor. Neovim's completion menu comes first while it is open.
---@return bonk.Rest?
---@return lsp.InlineCompletionItem?
function M.visible()
  local rest = inserting() and vim.fn.pumvisible() == 0 and rest_of(chosen)
  if rest then
    return rest, alternatives[chosen].item
  end
end

local function draw()
  local rest = M.visible()
  if rest then
    ghost.draw(rest)
  else
    ghost.clear()
  end
end

---Stops the request, and keeps what has arrived.
---@return boolean acted
function M.cancel()
  local request = pending
  pending = nil
  if request then
    request.cancel()
  end
  return request ~= nil
end

---@return boolean acted whether a suggestion was showing
function M.dismiss()
  local was_visible = M.visible() ~= nil
  M.cancel()
  alternatives, chosen, no_more, fruitless = {}, 1, false, nil
  ghost.clear()
  return was_visible
end

---Dismisses, and lets the next event ask again at the same place.
function M.reset()
  M.dismiss()
  handled = nil
end

---Moves to the nearest alternative that still fits, round the ends.
---@param step 1|-1
local function cycle(step)
  for _ = 1, #alternatives do
    chosen = (chosen + step - 1) % #alternatives + 1
    if rest_of(chosen) then
      break
    end
  end
  draw()
end

---@param slot integer
---@param fresh bonk.Suggestion
---@param final boolean
local function receive(slot, fresh, final)
  local old, new = rest_of(slot), suggestion.rest(fresh)
  if not final and old and new and #new.text < #old.text and vim.startswith(old.text, new.text) then
    return -- a stream that was joined again has yet to catch up with the screen
  end
  local is_first = alternatives[slot] == nil
  alternatives[slot], chosen = fresh, slot
  draw()
  if is_first then
    client.notify('textDocument/didShowCompletion', { item = fresh.item })
  end
end

---@param wish bonk.Wish
local function ask(wish)
  M.cancel()
  local params = documents.at_cursor()
  if not params then
    return
  end
  local place, avoid = suggestion.here(), {}
  for index = 1, wish.slot - 1 do
    local rest = rest_of(index)
    table.insert(avoid, rest and rest.text)
  end
  params.context = { triggerKind = wish.invoked and INVOKED or AUTOMATIC }
  if wish.extent or #avoid > 0 then
    params.bonk = { extent = wish.extent, avoid = #avoid > 0 and avoid or nil }
  end

  local function take(items, final)
    if items[1] and items[1].insertText ~= '' then
      receive(wish.slot, { place = place, item = items[1], extent = wish.extent }, final)
    elseif final and wish.slot > 1 and not alternatives[wish.slot] then
      no_more = true
      cycle(1)
    end
  end
  local cancel = client.request('textDocument/inlineCompletion', params, function(result, err)
    if not err then -- else an edit overtook it, and the event of that edit carries the wish on
      pending = nil
      take(result and result.items or {}, true)
      fruitless = #alternatives == 0 and moment() or nil
    end
  end, take)
  pending, handled = { wish = wish, cancel = cancel }, moment()
end

---Catches up with a change of the text, the cursor, the mode or the menu.
function M.refresh()
  if not inserting() or buffers.why_not_here() then
    return M.reset()
  elseif vim.fn.pumvisible() == 1 or handled == moment() then
    return draw()
  end
  handled = moment()
  local rest = suggestion.rest(alternatives[chosen])
  local wish = rest and pending and pending.wish
  if rest and rest.text ~= '' then
    draw()
    -- The server held back what it was unsure of, and this key may have settled the doubt.
    wish = wish or vim.tbl_get(alternatives[chosen].item, 'bonk', 'abridged') and { slot = chosen }
    if wish then
      return ask(wish)
    end
    return documents.sync(rest.place.buf)
  end
  M.dismiss()
  -- A macro replays keys, not suggestions, so one that was recorded with an accept would not repeat.
  if vim.fn.reg_executing() == '' and vim.fn.reg_recording() == '' then
    ask({ slot = 1, invoked = wish and wish.invoked, extent = wish and wish.extent })
  end
end

---The model has read more of the file since it had nothing to say here.
function M.ask_again()
  if fruitless == moment() and not pending and inserting() then
    M.reset()
    M.refresh()
  end
end

---Asks on the user's behalf.
---@param extent? 'line'|'block'
function M.invoke(extent)
  local asked_at = moment()
  client.start(function()
    if inserting() and moment() == asked_at then
      M.dismiss()
      ask({ slot = 1, invoked = true, extent = extent })
    end
  end)
end

---Shows the next or previous alternative. Past the last one, it asks for another.
---@param step 1|-1
---@return boolean acted
function M.select(step)
  if not M.visible() then
    return false
  elseif step == 1 and chosen == #alternatives and not no_more then
    if not pending or pending.wish.slot <= #alternatives then
      ask({ slot = #alternatives + 1, invoked = true, extent = alternatives[chosen].extent })
    end
  else
    M.cancel()
    cycle(step)
  end
  return true
end

return M

-- A walk through a diff. Each function returns when it is done, so another program can lead. See :help bonk-review.
local Sides = require('bonk.assist.review_layout')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

local KEYS = 'n next  p previous  a ask  m note  s stage  q close'

---@class bonk.Hunk
---@field id integer
---@field file string
---@field old_file string
---@field uri string
---@field status string
---@field summary string
---@field line integer
---@field old_line integer
---@field diff string
---@field staged? boolean
---@field notes string[]
---@field explanation? string
---@field problems? string[]

---@type { hunks: bonk.Hunk[], at: integer, sides: bonk.Sides, cancel?: fun() }?
local walk

local function current()
  return walk or error('bonk: no review is open. :Bonk review starts one.', 0)
end

---@return table result
local function request(name, params)
  local result, problem = ui.wait('bonk/review/' .. name, params)
  return result or error('bonk: ' .. problem, 0)
end

local function draw(coming)
  local hunk, sides = walk.hunks[walk.at], walk.sides
  local parts = {
    ('**%s:%d** (%s%s)'):format(vim.fn.strtrans(hunk.file), hunk.line, hunk.summary, hunk.staged and ', staged' or ''),
  }
  table.insert(parts, vim.trim((hunk.explanation or '') .. (coming or '')))
  for _, note in ipairs(hunk.notes) do
    table.insert(parts, 'Note: ' .. note)
  end
  if api.nvim_buf_is_valid(sides.buf) then
    ui.following(coming and hunk.explanation and sides.win, function()
      ui.fill(sides.buf, table.concat(parts, '\n'))
    end)
  end
  ui.label(sides.win, M.status().text, KEYS)
end

---@param question? string
local function explain(question)
  local hunk, lead, text = walk.hunks[walk.at], question and ('\n\n> %s\n\n'):format(question) or '', ''
  if walk.cancel then
    walk.cancel()
  end
  if hunk.explanation and not question then
    return draw()
  end
  draw(lead .. '…')
  local function finish(answer)
    hunk.explanation = (hunk.explanation or '') .. lead .. answer.text
    hunk.problems = vim.list_extend(hunk.problems or {}, answer.problems)
    draw(answer.failure and '> ' .. answer.failure)
    hunk.explanation = (not answer.failure or question) and hunk.explanation or nil
  end
  walk.cancel = ui.ask('bonk/review/explain', { id = hunk.id, question = question }, finish, function(piece)
    text = text .. (piece.text or '')
    draw(lead .. text)
  end)
end

---@return { open: boolean, index?: integer, total?: integer, text: string, hunk?: bonk.Hunk }
function M.status()
  if not walk then
    return { open = false, text = 'no review' }
  end
  local text = ('%d of %d'):format(walk.at, #walk.hunks)
  return { open = true, index = walk.at, total = #walk.hunks, text = text, hunk = vim.deepcopy(walk.hunks[walk.at]) }
end

---@return bonk.Hunk[] hunks in the order of the walk
function M.hunks()
  return vim.deepcopy(current().hunks)
end

---@param index integer a place in the walk, from 1
---@return boolean moved false past either end
function M.move(index)
  local hunk = current().hunks[index]
  if not hunk then
    return false
  end
  local texts = walk.sides.shown ~= hunk.uri and request('sides', { id = hunk.id }) or {}
  current().at = index
  walk.sides:show(hunk, texts)
  explain()
  return true
end

---@return boolean moved
function M.next()
  return M.move(current().at + 1)
end

---@return boolean moved
function M.prev()
  return M.move(current().at - 1)
end

---Puts these hunks first, and the others after them as they were. Moves to the first.
---@param ids integer[]
function M.set_order(ids)
  local rest, ordered = vim.list_slice(current().hunks), {}
  for _, id in ipairs(ids) do
    local at = vim.iter(ipairs(rest)):find(function(_, hunk)
      return hunk.id == id
    end)
    table.insert(
      ordered,
      table.remove(rest, at or error(('bonk: %s is no hunk, or is there twice.'):format(vim.inspect(id)), 0))
    )
  end
  walk.hunks = vim.list_extend(ordered, rest)
  M.move(1)
end

---The answer streams into the panel, and ends up in the hunk's `explanation`.
---@param question string
function M.ask(question)
  current()
  explain(question)
end

---@param text string
function M.note(text)
  table.insert(current().hunks[walk.at].notes, text)
  draw()
end

function M.stage()
  local hunk = current().hunks[walk.at]
  request('stage', { id = hunk.id })
  hunk.staged = true
  draw()
end

---Ends the walk.
function M.close()
  local ended = walk
  walk = nil
  if ended then
    ended.cancel()
    ended.sides:close()
    require('bonk.assist.review_summary').show(ended.hunks)
  end
end

---What a key or `:Bonk hunk` does.
---@param action string
---@param text? string
function M.act(action, text)
  if walk and (action == 'ask' or action == 'note') and (text or '') == '' then
    return vim.ui.input({ prompt = action == 'ask' and 'Ask: ' or 'Note: ' }, function(typed)
      return typed and typed ~= '' and M.act(action, typed)
    end)
  end
  local ok, result = pcall(M[action], text)
  if not ok then
    vim.notify(result, vim.log.levels.WARN)
  elseif result == false or action == 'status' then
    ui.say(M.status().text .. (result and '' or action == 'next' and ', the last' or ', the first'))
  end
end

---@param buf integer
local function map_keys(buf)
  for key, action in pairs({ n = 'next', p = 'prev', a = 'ask', m = 'note', s = 'stage', q = 'close' }) do
    ui.map(buf, key, function()
      M.act(action)
    end)
  end
end

---@param words? string[] a ref, then paths
---@return bonk.Hunk[] hunks none if nothing has changed
function M.start(words)
  if walk then
    error('bonk: a review is open already. :Bonk hunk close ends it.', 0)
  end
  -- A path that the user types counts from Neovim's folder; with none, the buffer's project is meant.
  local cwd = vim.fs.root(vim.fn.getcwd(), '.git') and vim.fn.getcwd()
    or require('bonk.roots').find(0)
    or vim.fn.getcwd()
  local hunks = request('start', { words = words, cwd = cwd }).hunks
  if #hunks == 0 then
    ui.say('There are no changes to review.')
    return {}
  end
  for _, hunk in ipairs(hunks) do
    hunk.notes = {}
  end
  local this = { hunks = hunks, at = 1, sides = Sides.open(map_keys), cancel = function() end }
  walk = this
  api.nvim_create_autocmd('WinClosed', {
    group = api.nvim_create_augroup('bonk.review', { clear = true }),
    callback = vim.schedule_wrap(function()
      return walk == this and not this.sides:is_whole() and M.close() or nil
    end),
  })
  M.move(1)
  return M.hunks()
end

return M

-- Steps through a diff. Each function returns when it is done, so another program can drive it. See :help bonk-review.
local Layout = require('bonk.assist.review_layout')
local problems = require('bonk.assist.problems')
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
---@field marks? bonk.ProblemMark[] the problems, each with its line in the new text

---@type { hunks: bonk.Hunk[], at: integer, layout: bonk.ReviewLayout, cancel?: fun() }?
local review

local function current()
  return review or error('bonk: no review is open. :Bonk review starts one.', 0)
end

---@return table result
local function request(name, params)
  local result, problem = ui.wait('bonk/review/' .. name, params)
  return result or error('bonk: ' .. problem, 0)
end

local function draw(streamed)
  local hunk, layout = review.hunks[review.at], review.layout
  local parts = {
    ('**%s:%d** (%s%s)'):format(vim.fn.strtrans(hunk.file), hunk.line, hunk.summary, hunk.staged and ', staged' or ''),
  }
  table.insert(parts, vim.trim((hunk.explanation or '') .. (streamed or '')))
  for _, note in ipairs(hunk.notes) do
    table.insert(parts, 'Note: ' .. note)
  end
  if api.nvim_buf_is_valid(layout.buf) then
    ui.keep_end_in_view(streamed and hunk.explanation and layout.win, function()
      ui.fill(layout.buf, table.concat(parts, '\n'))
    end)
  end
  ui.label(layout.win, M.status().text, KEYS)
end

---Marks the problems of every hunk of the file that is shown.
local function mark_problems()
  local marks = {}
  for _, hunk in ipairs(review.hunks) do
    vim.list_extend(marks, hunk.uri == review.layout.shown and hunk.marks or {})
  end
  if review.layout:has_all_windows() then
    problems.show(api.nvim_win_get_buf(review.layout.new), marks)
  end
end

---@param question? string
local function explain(question)
  local hunk, lead, text = review.hunks[review.at], question and ('\n\n> %s\n\n'):format(question) or '', ''
  if review.cancel then
    review.cancel()
  end
  if hunk.explanation and not question then
    return draw()
  end
  draw(lead .. '…')
  local function finish(answer)
    hunk.explanation = (hunk.explanation or '') .. lead .. answer.text
    hunk.problems = vim.list_extend(hunk.problems or {}, answer.problems)
    hunk.marks = vim.list_extend(hunk.marks or {}, answer.marks or {})
    mark_problems()
    draw(answer.failure and '> ' .. answer.failure)
    hunk.explanation = (not answer.failure or question) and hunk.explanation or nil
  end
  review.cancel = ui.ask('bonk/review/explain', { id = hunk.id, question = question }, finish, function(piece)
    text = text .. (piece.text or '')
    draw(lead .. text)
  end)
end

---@return { open: boolean, index?: integer, total?: integer, text: string, hunk?: bonk.Hunk }
function M.status()
  if not review then
    return { open = false, text = 'no review' }
  end
  local text = ('%d of %d'):format(review.at, #review.hunks)
  return {
    open = true,
    index = review.at,
    total = #review.hunks,
    text = text,
    hunk = vim.deepcopy(review.hunks[review.at]),
  }
end

---@return bonk.Hunk[] hunks in the order that they are shown
function M.hunks()
  return vim.deepcopy(current().hunks)
end

---@param index integer a hunk's position in that order, from 1
---@return boolean moved false past either end
function M.move(index)
  local hunk = current().hunks[index]
  if not hunk then
    return false
  end
  local texts = review.layout.shown ~= hunk.uri and request('sides', { id = hunk.id }) or {}
  current().at = index
  review.layout:show(hunk, texts)
  mark_problems()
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

---Moves these hunks to the front, keeps the order of the others, and goes to the first.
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
  review.hunks = vim.list_extend(ordered, rest)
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
  table.insert(current().hunks[review.at].notes, text)
  draw()
end

function M.stage()
  local hunk = current().hunks[review.at]
  request('stage', { id = hunk.id })
  hunk.staged = true
  draw()
end

---Ends the review.
function M.close()
  local ended = review
  review = nil
  if ended then
    ended.cancel()
    problems.clear()
    ended.layout:close()
    require('bonk.assist.review_summary').show(ended.hunks)
  end
end

---Runs a review action for a key or for `:Bonk hunk`, and shows any error as a message.
---@param action string
---@param text? string
function M.act(action, text)
  if review and (action == 'ask' or action == 'note') and (text or '') == '' then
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
  if review then
    error('bonk: a review is open already. :Bonk hunk close ends it.', 0)
  end
  -- Paths are relative to the working directory. If that is in no repository, the buffer's repository is used.
  local cwd = vim.fs.root(vim.fn.getcwd(), '.git') and vim.fn.getcwd() or vim.fs.root(0, '.git') or vim.fn.getcwd()
  local hunks = request('start', { words = words, cwd = cwd }).hunks
  if #hunks == 0 then
    ui.say('There are no changes to review.')
    return {}
  end
  for _, hunk in ipairs(hunks) do
    hunk.notes = {}
  end
  local this = { hunks = hunks, at = 1, layout = Layout.open(map_keys), cancel = function() end }
  review = this
  api.nvim_create_autocmd('WinClosed', {
    group = api.nvim_create_augroup('bonk.review', { clear = true }),
    callback = vim.schedule_wrap(function()
      return review == this and not this.layout:has_all_windows() and M.close() or nil
    end),
  })
  M.move(1)
  return M.hunks()
end

return M

-- Draws a suggestion so that the screen looks as it will once it is accepted.
local config = require('bonk.config')
local suggestion = require('bonk.completion.suggestion')

local api = vim.api
local M = {}

local NAMESPACE = api.nvim_create_namespace('bonk')
local GROUP = 'BonkGhost'

---@type integer?
local drawn_in

---@param force? boolean also replace what the user or a colour scheme has defined
function M.define_highlight(force)
  local look = config.options.highlights.ghost_text
  local definition = type(look) == 'table' and look or { link = look }
  api.nvim_set_hl(0, GROUP, vim.tbl_extend('keep', definition, { default = look == 'Comment' and not force }))
end

---@param text string
---@return integer
local function width(text)
  return vim.fn.strdisplaywidth((text:gsub('%z', '^@')))
end

---Virtual text knows nothing of 'tabstop'.
---@param text string
---@param before string what stands to its left on the line
---@return string
local function expand_tabs(text, before)
  return (
    text:gsub('()\t', function(at)
      local left = before .. text:sub(1, at - 1)
      return (' '):rep(width(left .. '\t') - width(left))
    end)
  )
end

---@param place bonk.Place
---@param offset integer bytes after the cursor
---@param options vim.api.keyset.set_extmark
local function mark(place, offset, options)
  api.nvim_buf_set_extmark(place.buf, NAMESPACE, place.row, #place.before + offset, options)
end

---Blanks out the bytes `from` to `to` after the cursor, which accepting removes or moves down.
---@param place bonk.Place
local function cover(place, from, to)
  if from <= to then
    local blank = (' '):rep(width(place.after:sub(from, to)))
    mark(place, from - 1, { virt_text = { { blank } }, virt_text_pos = 'overlay' })
  end
end

---Draws the first line around the closers that the buffer has already.
---@param rest bonk.Rest
---@param line string
---@return integer kept how many bytes after the cursor have found their place
local function draw_first_line(rest, line)
  local place, copies, kept, from = rest.place, suggestion.closers(rest), 0, 1
  local function insert(to)
    if from <= to then
      local text = expand_tabs(line:sub(from, to), place.before .. line:sub(1, from - 1))
      mark(place, kept, { virt_text = { { text, GROUP } }, virt_text_pos = 'inline', hl_mode = 'combine' })
    end
  end
  for index = 1, #rest.replaced do
    if copies[index] and copies[index] <= #line then
      insert(copies[index] - 1)
      cover(place, kept + 1, index - 1)
      kept, from = index, copies[index] + 1
    end
  end
  insert(#line)
  return kept
end

function M.clear()
  if drawn_in and api.nvim_buf_is_valid(drawn_in) then
    api.nvim_buf_clear_namespace(drawn_in, NAMESPACE, 0, -1)
  end
  drawn_in = nil
end

---@param rest bonk.Rest
function M.draw(rest)
  M.clear()
  local place, lines = rest.place, vim.split(rest.text, '\n', { plain = true })
  drawn_in = place.buf
  local kept = draw_first_line(rest, lines[1])
  cover(place, kept + 1, #lines == 1 and #rest.replaced or #place.after)
  if #lines == 1 then
    return
  end
  local below, tail = {}, place.after:sub(#rest.replaced + 1)
  for index = 2, #lines do
    table.insert(below, { { expand_tabs(lines[index], ''), GROUP } })
  end
  if tail ~= '' then
    table.insert(below[#below], { expand_tabs(tail, lines[#lines]) })
  end
  mark(place, 0, { virt_lines = below })
end

return M

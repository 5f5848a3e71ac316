-- Draws an edit in its buffer as a word-level diff, without changing the text. Next edits and commands share it.
local colours = require('bonk.diff.colours')
local compare = require('bonk.diff.compare')
local text_edits = require('bonk.text_edits')
local viewport = require('bonk.completion.viewport')

local api = vim.api
local M = {}

-- A line with more differences than this, or more new text, is easier to read as an old line above a new one.
local MAX_INLINE_DIFFERENCES, MAX_INLINE_BYTES = 3, 40
-- If more of the new text than this is changed, the words that it shares with the old are chance matches.
local MAX_MARKED_SHARE = 0.65

local HIGHLIGHTS = {
  BonkDiffAdd = { link = 'DiffAdd' },
  BonkDiffAddText = { link = 'DiffText' },
  BonkDiffDelete = { link = 'DiffDelete' },
  BonkDiffDeleteText = { strikethrough = true },
  BonkHint = { link = 'DiagnosticVirtualTextInfo' },
}

---Where an edit is drawn. Rows and byte columns count from 0.
---@class bonk.DiffExtent
---@field first integer the first row that it touches
---@field last integer
---@field row integer where its first difference is
---@field col integer

---@alias bonk.Mark fun(row: integer, col: integer, options: vim.api.keyset.set_extmark)

---@param line string
---@param from integer the bytes to skip
---@param to integer
---@param syntax? table<integer, string> the syntax group of each byte
---@param background fun(byte: integer): string
---@return table[] chunks of virtual text
local function chunks_of(line, from, to, syntax, background)
  local chunks, start = {}, from + 1
  syntax = syntax or {}
  for byte = start, to do
    if byte == to or syntax[byte + 1] ~= syntax[byte] or background(byte + 1) ~= background(byte) then
      local text = viewport.expand_tabs(line:sub(start, byte), line:sub(1, start - 1))
      table.insert(chunks, { text, { background(byte), syntax[byte] } })
      start = byte + 1
    end
  end
  return chunks
end

---@param differences bonk.Difference[]
---@return integer
local function added_bytes(differences)
  return vim.iter(differences):fold(0, function(sum, it)
    return sum + it.new_to - it.new_from
  end)
end

---@param hunk bonk.LineChange
---@return bonk.Difference[][]? differences of each line; nil unless all can be drawn within their lines
local function inline_differences(hunk)
  if #hunk.old ~= #hunk.new then
    return nil
  end
  local by_line = {}
  for index, old in ipairs(hunk.old) do
    by_line[index] = compare.words(old, hunk.new[index])
    if #by_line[index] > MAX_INLINE_DIFFERENCES or added_bytes(by_line[index]) > MAX_INLINE_BYTES then
      return nil
    end
  end
  return by_line
end

---Strikes out each old word, and puts the new one after it.
---@param mark bonk.Mark
---@param hunk bonk.LineChange
---@param syntax bonk.Colours
---@param by_line bonk.Difference[][]
local function draw_inline(mark, hunk, syntax, by_line)
  for index, differences in ipairs(by_line) do
    local row = hunk.row + index - 1
    for _, it in ipairs(differences) do
      mark(row, it.old_from, { end_col = it.old_to, hl_group = 'BonkDiffDelete' })
      mark(row, it.old_from, { end_col = it.old_to, hl_group = 'BonkDiffDeleteText' })
      local chunks = chunks_of(hunk.new[index], it.new_from, it.new_to, syntax[index], function()
        return 'BonkDiffAdd'
      end)
      mark(row, it.old_to, { virt_text = chunks, virt_text_pos = 'inline', priority = 1 }) -- ahead of inlay hints
    end
  end
end

---Marks the old lines, and puts the new ones under them. The words that differ stand out on both sides.
---@param mark bonk.Mark
---@param hunk bonk.LineChange
---@param syntax bonk.Colours
local function draw_block(mark, hunk, syntax)
  local old, new = table.concat(hunk.old, '\n'), table.concat(hunk.new, '\n')
  local differences = compare.words(old, new)
  if added_bytes(differences) > MAX_MARKED_SHARE * #new then
    differences = { { old_from = 0, old_to = #old, new_from = 0, new_to = 0 } }
  end
  local offset = 0
  for index, line in ipairs(hunk.old) do
    local row = hunk.row + index - 1
    local blank_line_sign = line == '' and { { '-', 'BonkDiffDelete' } } or nil
    mark(row, 0, { end_col = #line, hl_group = 'BonkDiffDelete', virt_text = blank_line_sign })
    for _, it in ipairs(differences) do
      local from, to = math.max(it.old_from - offset, 0), math.min(it.old_to - offset, #line)
      if from < to then
        mark(row, from, { end_col = to, hl_group = 'BonkDiffDeleteText' })
      end
    end
    offset = offset + #line + 1
  end

  local is_new, lines = {}, {}
  for _, it in ipairs(differences) do
    for byte = it.new_from + 1, it.new_to do
      is_new[byte] = true
    end
  end
  offset = 0
  for index, line in ipairs(hunk.new) do
    lines[index] = chunks_of(line, 0, #line, syntax[index], function(byte)
      return is_new[offset + byte] and 'BonkDiffAddText' or 'BonkDiffAdd'
    end)
    table.insert(lines[index], { (' '):rep(vim.o.columns), 'BonkDiffAdd' })
    offset = offset + #line + 1
  end
  local above = hunk.row + #hunk.old - 1
  mark(math.max(above, 0), 0, { virt_lines = lines, virt_lines_above = above < 0 })
end

---Neovim hides virtual lines above a buffer's first line until the window is scrolled up to them.
---@param win integer
function M.reveal_top(win)
  api.nvim_win_call(win, function()
    local filler = api.nvim_win_text_height(win, { start_row = 0, end_row = 0 }).fill
    if filler > 0 and vim.fn.line('w0') == 1 then
      vim.fn.winrestview({ topfill = filler })
    end
  end)
end

function M.define_highlights()
  for group, definition in pairs(HIGHLIGHTS) do
    api.nvim_set_hl(0, group, vim.tbl_extend('error', definition, { default = true }))
  end
end

---@param buf integer
---@param namespace integer
---@param edit lsp.TextEdit
---@return bonk.DiffExtent? extent nil if the edit changes nothing
function M.draw(buf, namespace, edit)
  M.define_highlights()
  local function mark(row, col, options)
    api.nvim_buf_set_extmark(buf, namespace, row, col, options)
  end
  local last_row, extent = api.nvim_buf_line_count(buf) - 1, nil
  for _, hunk in ipairs(compare.lines(text_edits.as_lines(buf, edit))) do
    local syntax, by_line = colours.of(buf, hunk), inline_differences(hunk)
    if by_line then
      draw_inline(mark, hunk, syntax, by_line)
    else
      draw_block(mark, hunk, syntax)
    end
    -- Added lines touch the rows on both sides of them.
    local first = #hunk.old > 0 and hunk.row or math.max(hunk.row - 1, 0)
    local col = by_line and vim.tbl_get(by_line, 1, 1, 'old_from') or 0
    extent = extent or { first = first, row = math.min(hunk.row, last_row), col = col }
    extent.last = math.min(hunk.row + math.max(#hunk.old - 1, 0), last_row)
  end
  return extent
end

return M

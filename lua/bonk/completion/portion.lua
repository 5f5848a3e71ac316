-- How much of a suggestion each accept key takes.
local M = {}

---@alias bonk.Amount 'all'|'line'|'word'

local PUNCTUATION, WORD, EMOJI = 1, 2, 3 -- as charclass() numbers them

---@param char string
---@return integer class blanks, punctuation, words, and each script that has no spaces, such as Han, have their own
local function class_of(char)
  if #char == 1 then -- charclass() would follow 'iskeyword'
    return char:find('[%w_]') and WORD or char:find('%s') and 0 or PUNCTUATION
  end
  local class = vim.fn.charclass(char)
  return class == EMOJI and WORD or class
end

---@param text string
---@return string word any blanks, then a run of characters of one class
local function first_word(text)
  local word, letters = text:match('^(%s*)([^%s%z]*)')
  local chars = vim.fn.split(letters, [[\zs]])
  for _, char in ipairs(chars) do
    if class_of(char) ~= class_of(chars[1]) then
      break
    end
    word = word .. char
  end
  return word ~= '' and word or text:sub(1, 1)
end

---@param text string
---@param amount bonk.Amount
---@return string portion the start of `text`
function M.of(text, amount)
  return amount == 'word' and first_word(text) or amount == 'line' and text:match('^%s*[^\n]*') or text
end

return M

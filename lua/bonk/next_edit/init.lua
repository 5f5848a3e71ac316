-- Asks for the next edit, and holds it until it is accepted, dismissed or stale.
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local completion = require('bonk.completion')
local config = require('bonk.config')
local documents = require('bonk.documents')
local menu = require('bonk.completion.menu')
local notice = require('bonk.ui.notice')

local api = vim.api
local M = {}

---An edit as the server sends it. For a file that is not open, `version` is null and `oldText` is set.
---@class bonk.NextEditItem
---@field text string
---@field range lsp.Range
---@field textDocument { uri: string, version?: integer }
---@field command? lsp.Command
---@field bonk? { kind: string, rest?: { range: lsp.Range, text: string }[], oldText?: string }

---@class bonk.Offer
---@field buf integer the buffer that it shows in
---@field version integer of that buffer's text
---@field cancel? fun() stops the request
---@field item? bonk.NextEditItem nil until the server has answered
---@field is_elsewhere? boolean the edit is for another file
---@field is_followed? boolean the user asked for it, or came by the accept key, so a menu does not hide it
---@field was_shown? boolean

---@type bonk.Offer?
local offer

local function view()
  return require('bonk.next_edit.view')
end

---@return boolean
function M.is_enabled()
  local settings = config.settings.next_edit
  return not (type(settings) == 'table' and settings.enabled == false)
end

---@return boolean is_active whether an edit is held or on its way
function M.is_active()
  return offer ~= nil
end

---Forgets the edit, without telling the server.
function M.clear()
  local old = offer
  offer = nil
  if old and old.item then
    view().hide()
  elseif old then
    old.cancel()
  end
end

---@return boolean
local function is_stale()
  if offer.buf ~= api.nvim_get_current_buf() or documents.version_of(offer.buf) ~= offer.version then
    return true
  end
  local target = offer.is_elsewhere and offer.item.textDocument
  local is_open = target and type(target.version) == 'number'
  return is_open and documents.version_of(documents.buffer_of(target.uri)) ~= target.version or false
end

---@return boolean
local function is_in_snippet()
  local luasnip = package.loaded.luasnip
  return vim.snippet.active({ direction = 1 }) or luasnip ~= nil and luasnip.locally_jumpable(1)
end

---Whether something else has the first claim on the accept key: ghost text, a menu, a snippet or a macro.
---@return boolean
local function must_give_way()
  if vim.fn.reg_recording() ~= '' or vim.fn.reg_executing() ~= '' then
    return true
  end
  return vim.fn.mode() == 'i'
    and (completion.visible() ~= nil or not offer.is_followed and (menu.is_open() or is_in_snippet()))
end

---The edit that can be accepted. It changes nothing, so an `expr` mapping may call it.
---@return bonk.Offer?
function M.visible()
  return offer and offer.item and view().is_shown() and not is_stale() and not must_give_way() and offer or nil
end

---Catches up with a change of the text, the cursor, the mode or the screen.
function M.refresh()
  if offer and is_stale() then
    M.clear()
  elseif not (offer and offer.item) then
    return
  elseif must_give_way() then
    view().hide()
  elseif not view().show(offer) then
    M.clear()
  elseif not offer.was_shown then
    offer.was_shown = true
    client.notify('textDocument/didShowInlineEdit', { item = offer.item })
  end
end

---Shows an edit of another file in that file's buffer, which has become the current one.
---@param item bonk.NextEditItem
function M.adopt(item)
  M.clear()
  local buf = api.nvim_get_current_buf()
  offer = { buf = buf, version = documents.version_of(buf), item = item, is_followed = true, was_shown = true }
  M.refresh()
end

---@param options? { invoked?: boolean, is_followed?: boolean } `invoked` means that the user asked
function M.request(options)
  options = options or {}
  M.clear()
  local buf = api.nvim_get_current_buf()
  if not M.is_enabled() or buffers.why_not_here() then
    return
  end
  local params = options.invoked and require('bonk.assist.target').params({ buf = buf }) or documents.at_cursor()
  if not (params and params.textDocument) then
    return
  end
  local this = { buf = buf, version = documents.version_of(buf), is_followed = options.is_followed }
  params.textDocument.version, params.invoked, offer = this.version, options.invoked, this
  this.cancel = client.request('bonk/nextEdit', params, function(result, err)
    local item = result and result.edits[1]
    this.is_elsewhere = item and item.textDocument.uri ~= params.textDocument.uri
    if item and (this.is_elsewhere or item.textDocument.version == this.version) then
      if item.bonk and item.bonk.oldText then
        item.bonk.rest = nil -- nothing shows whether these still fit the file; they come again once it is open
      end
      this.item = item
      return M.refresh()
    end
    offer = nil
    if options.invoked then
      notice.show(err and err.message or 'No next edit.', vim.log.levels.INFO)
    end
  end)
end

---Hides the edit, and tells the server not to offer it again.
---@return boolean acted whether an edit was showing
function M.dismiss()
  local shown = M.visible()
  if shown then
    client.notify('bonk/didDismissNextEdit', { item = shown.item })
  end
  if shown or offer and not offer.item then
    M.clear()
  end
  return shown ~= nil
end

return M
